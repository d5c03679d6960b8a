"""The set-up guide, on a new node."""

import contextlib
import re

import pytest
from playwright.sync_api import expect

from outputs.chip import COLOURS
from outputs.chips import CHIPS
from tests.support.browser import DESKTOP, press, region
from tests.support.first_start import Pixels, Site
from tests.support.process import Node
from tests.support.spidev import Spidev
from tests.support.waiting import wait_for


@pytest.fixture
def site(chromium, tmp_path):
    browser, phone = chromium
    with contextlib.ExitStack() as stack:
        site = Site(browser, phone.venue.add_host(), tmp_path, stack)
        yield site
    assert site.errors == []


def sends_the_right_colours(site, phone, colours):
    """By DDP, from the first channel."""
    site.node.request("DELETE", "/api/v1/test")
    levels = b"".join(bytes(255 * (each == letter) for each in colours) for letter in "RGB")
    with phone.udp_socket() as sender:

        def is_right():
            sender.sendto(bytes([0x41, 0, 1, 1, 0, 0, 0, 0, 0, len(levels)]) + levels, (site.node._web[0], 4048))
            return site.pixels.lit()[:4] == ["R", "G", "B", ""]

        return wait_for(is_right, "red, green and blue")


@pytest.mark.parametrize(
    ("strip", "choice", "to_colours", "to_saved"),
    [
        (("ws2812b", "BRG", 143), "WS2812B", 5, 9),
        (("ws2812b", "RGB", 60), "I don't know", 6, 10),
        # Its model stays dark on the first chip's pulses, so one tap goes to "Check the wiring".
        (("sk6812rgbw", "GRBW", 300), "I don't know", 9, 13),
    ],
)
def test_from_the_first_page_to_the_right_colours_in_ten_taps(site, chromium, strip, choice, to_colours, to_saved):
    chip, order, count = strip
    site.start(*strip)
    person = site.to_the_chip()
    person.tap(choice)
    person.answer_until("How many pixels are lit")
    assert (person.look()[0], person.taps) == ("G", to_colours)
    assert person.taps <= 10
    person.answer_until("How many amps")
    assert person.look() == [""] * (count - 1) + ["G"]
    assert person.most_lit <= 12
    person.tap("10 A")
    assert person.taps == to_saved

    (output,) = site.saved["outputs"]
    assert (output["chip"], output.get("colour_order", CHIPS[chip].order), output["pixels"]) == strip
    assert site.saved["supplies"] == [{"name": output["supply"], "max_current_a": 8}]
    expect(region(person.page, "xLights")).to_contain_text(f"Channels{len(order) * count}")
    expect(person.guide).to_contain_text(site.node.access_code)
    assert sends_the_right_colours(site, chromium[1], COLOURS[: len(order)])
    person.tap("Done")


def test_a_16_bit_chip_is_not_taken_for_a_common_one_and_an_unknown_supply_stays_dim(site):
    site.start("ucs8903", "RGB", 20)
    person = site.to_the_chip(DESKTOP)
    person.tap("I don't know")
    person.answer_until("How many amps")
    person.tap("I don't know")
    (output,) = site.saved["outputs"]
    assert (output["chip"], output["pixels"], output["max_current_a"]) == ("ucs8903", 20, 0.6)


def test_a_port_that_takes_few_pixels_still_counts_them(site):
    site.start("ws2812b", "GRB", 100, bufsiz=4096)
    person = site.to_the_chip()
    person.tap("WS2812B")
    person.answer_until("How many amps")
    expect(person.guide).to_contain_text("100 pixels, and the last one is now green.")


@pytest.mark.parametrize(
    ("change", "outputs", "in_scene"),
    [({}, ["strip 1"], "strip 1"), ({"brightness": 50}, ["virtual", "strip 2"], "virtual")],
)
def test_the_first_output_is_replaced_only_if_untouched_and_its_scenes_follow(site, change, outputs, in_scene):
    site.start("ws2812b", "GRB", 30)
    person = site.to_the_chip()
    changes = [(["outputs", 0, key], value) for key, value in change.items()]
    assert site.node.change((["scenes"], [{"name": "warm", "strings": ["virtual"]}]), *changes) == 200
    person.tap("WS2812B")
    person.answer_until("How many amps")
    person.tap("5 A")
    expect(person.guide).to_contain_text("Saved as")
    assert ([each["name"] for each in site.saved["outputs"]], site.saved["scenes"][0]["strings"]) == (
        outputs,
        [in_scene],
    )


def test_a_guide_that_is_cancelled_or_left_changes_nothing(site):
    site.start("ws2812b", "GRB", 30)
    before = site.saved
    person = site.to_the_chip()
    person.tap("WS2812B")
    person.answer_until("How many amps")
    person.tap("Back")
    assert person.question == "And how many now?"
    person.tap("Cancel")
    wait_for(lambda: not any(site.pixels.lit()), "the pixels to go dark")

    press(person.page, "Set up my pixels")
    person.tap("Next")
    person.tap("WS2812B")
    assert any(person.look())
    person.page.goto("about:blank")
    wait_for(lambda: not any(site.pixels.lit()), "the pixels to go dark")

    # A phone whose battery dies says no goodbye.
    trial = {"driver": "spi", "device": "/dev/spidev0.0", "chip": "ws2812b", "pixels": 8, "red": [2], "seconds": 0.5}
    before_frames = len(site.device.transfers())
    assert site.node.request("PUT", "/api/v1/trial", trial)[0] == 200
    wait_for(lambda: len({each.data for each in site.device.transfers()[before_frames:]}) > 1, "light, then dark")
    wait_for(lambda: not any(site.pixels.lit()), "the pixels to go dark")
    assert site.saved == before


def test_by_keyboard_a_second_output_shares_the_supply_of_the_first(site):
    site.start("ws2812b", "GRB", 30)
    second = Pixels(Spidev(site.folder / "dev", 1), "ws2811", "RGB", 50)
    person = site.to_the_chip(DESKTOP)
    person.tap("WS2812B")
    person.answer_until("How many amps")
    person.tap("5 A")
    page = person.page
    page.get_by_role("link", name="Settings").click()
    press(page, "Start the guide")

    def enter(name, question):
        expect(person.guide.get_by_role("heading", name=question)).to_be_focused()
        target = person.guide.get_by_role("button", name=name).or_(person.guide.get_by_label(name, exact=True))
        expect(target).to_be_enabled()
        for _ in range(20):
            page.keyboard.press("Tab")
            if target.evaluate("each => each === document.activeElement"):
                return page.keyboard.type("50\n" if name.startswith("Or type") else "\n")
        pytest.fail(f"Tab never reaches {name}")

    enter("Next", "Where are the pixels")
    enter("WS2811", "Which chip")
    expect(person.guide).to_contain_text("Question 1 of 2")
    assert second.settled()[:9] == ["R"] * 8 + [""]
    enter("Red", "Which colour are the first")
    enter("Green", "Which colour are they now")
    enter("Or type the number of pixels", "How many pixels are lit")
    enter("Shared: supply 1", "How many amps")
    expect(person.guide).to_contain_text("Saved as “strip 2”")
    found = [(each["device"], each["pixels"], each["supply"]) for each in site.saved["outputs"]]
    assert found == [("/dev/spidev0.0", 30, "supply 1"), ("/dev/spidev1.0", 50, "supply 1")]


def test_the_second_browser_is_told_and_the_first_remembers_the_code_until_it_forgets(site):
    site.start()
    first, second = site.visit(), site.visit()
    expect(second.guide).to_contain_text("This node is new.")
    first.tap("Claim this node")
    expect(first.guide).to_contain_text(site.node.access_code)
    expect(first.guide).to_contain_text("The node finds no port.")
    expect(first.guide.get_by_role("button", name="Next")).to_be_disabled()
    second.tap("Claim this node")
    assert second.question == "Someone else has just claimed this node"
    press(second.page, "Enter the access code")
    expect(second.page.get_by_role("dialog")).to_contain_text("pixelnode code")
    second.page.keyboard.type(f"{site.node.access_code}\n")
    expect(second.guide).to_contain_text("Where are the pixels plugged in?")
    assert second.page.evaluate("localStorage.length") == 0

    tab = first.page.context.new_page()
    tab.goto(first.page.url.replace("#guide", "#control"))
    press(tab, "Blackout")
    expect(tab.locator("#banners")).to_contain_text("Blackout is on.")
    press(region(tab, "This browser"), "Forget the code")
    press(tab, "Lift blackout")
    expect(tab.get_by_role("dialog")).to_contain_text("Changes need the access code")
    assert first.page.evaluate("localStorage.length + sessionStorage.length") == 0


def test_the_page_says_why_a_node_cannot_be_claimed(chromium, tmp_path):
    browser, host = chromium
    with Node(None, tmp_path, host=host), browser.new_context() as context:
        page = context.new_page()
        page.goto("http://127.0.0.1:8080/")
        expect(region(page, "Set-up guide")).to_contain_text(re.compile("own machine.*pixelnode code"))
        press(page, "Only look around")
        expect(region(page, "No pixels are set up yet")).to_be_visible()
