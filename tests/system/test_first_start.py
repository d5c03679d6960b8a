"""A new node, a phone on its network, and a person who answers from what a model of the strip shows."""

import contextlib
import re
import tomllib
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from outputs.chain import OutOfSpec, latch, pulses
from outputs.chip import COLOURS
from outputs.chips import CHIPS
from tests.support.browser import DESKTOP, MISFITS, PHONE, press, region
from tests.support.process import PIXELNODE, Node
from tests.support.spidev import Spidev
from tests.support.waiting import wait_for

NAMES = {"R": "Red", "G": "Green", "B": "Blue", "W": "White"}
FIVE_NAMES = NAMES | {"W": "Warm white", "C": "Cold white"}
# The node gets a /dev of its own, as only a device of the usual name can be set over the network.
WITH_OWN_DEV = f"""#!/bin/sh
cd "$STATE_DIRECTORY" && touch dev/null && mount --bind /dev/null dev/null && mount --rbind dev /dev &&
exec {PIXELNODE} "$@"
"""


class Pixels:
    """Chips that take their bytes from the line whatever it was meant for, and hold them until they get others."""

    def __init__(self, device, chip, order, count):
        self._device, self._chip, self._count = device, replace(CHIPS[chip], order=order), count
        self._held, self._read = bytearray(count * self._chip.pixel_bytes), 0

    def lit(self):
        """For each pixel, the letters of the LEDs that can be seen."""
        transfers = self._device.transfers()
        fresh, self._read = transfers[self._read :], len(transfers)
        for each in {each.data: each for each in reversed(fresh)}.values().__reversed__():
            with contextlib.suppress(OutOfSpec):
                # Three bytes or four are what a sender can have meant; the chips do not care.
                data = self._bytes(pulses(each.data, each.clock_hz))[: len(self._held)]
                self._held[: len(data)] = data
        size, order = self._chip.pixel_bytes, self._chip.order
        pixels = [self._held[at * size : (at + 1) * size : self._chip.bits // 8] for at in range(self._count)]
        return ["".join(c for c in COLOURS if c in order and pixel[order.index(c)]) for pixel in pixels]

    def _bytes(self, waveform):
        return b"".join(frame.data for frame in latch(replace(self._chip, order="R", bits=8), waveform))

    def settled(self):
        """After a frame that began later than now."""
        before = len(self._device.transfers())
        wait_for(lambda: len(self._device.transfers()) > before, "a frame")
        return self.lit()


class Person:
    """Taps, and counts the taps."""

    def __init__(self, page, pixels):
        self.page, self.pixels, self.taps, self.most_lit = page, pixels, 0, 0
        self.guide = region(page, "Set-up guide")

    @property
    def question(self):
        return self.guide.get_by_role("heading", level=2).inner_text()

    def tap(self, name):
        heading = self.guide.get_by_role("heading", level=2).element_handle()
        button = self.guide.get_by_role("button", name=re.compile(rf"^{name}\b"))
        expect(button).to_be_enabled()
        assert self.page.evaluate(MISFITS) == []
        button.click()
        self.taps += 1
        self.page.wait_for_function("heading => !heading.isConnected", arg=heading)

    def look(self):
        lit = self.pixels.settled()
        self.most_lit = max(self.most_lit, sum(map(bool, lit)))
        return lit

    def answer_until(self, title):
        while not (question := self.question).startswith(title):
            self.tap(self._answer(question))

    def _answer(self, question):
        if question.startswith(("Nothing is lit", "These may not")):
            return "Try other chips"
        lit = self.look()
        if question.startswith("Which colour"):
            seen = set(lit) - {""}
            names = FIVE_NAMES if self.guide.get_by_role("button", name="Warm white").count() else NAMES
            name = names.get(next(iter(seen))) if len(seen) == 1 else None
            can_say = name and self.guide.get_by_role("button", name=name, exact=True, disabled=False).count()
            return name if can_say else "Mixed colours" if seen else "Nothing is lit"
        if question.startswith("Do you see"):
            return "Yes" if lit[:7] == ["R", "G", "G", "B", "B", "B", ""] else "No"
        assert set(lit) <= {"G", ""}, "the colours are right by now"
        return str(lit.count("G"))


class Site:
    def __init__(self, browser, host, folder, stack):
        self._browser, self._host, self._stack, self.folder, self.errors = browser, host, stack, folder, []
        (folder / "dev").mkdir()
        (folder / "start").write_text(WITH_OWN_DEV)
        (folder / "start").chmod(0o755)

    def start(self, *strip, **device):
        self.device = Spidev(self.folder / "dev", **device) if strip else None
        self.pixels = strip and Pixels(self.device, *strip)
        self.node = self._stack.enter_context(Node(None, self.folder, host=self._host, program=self.folder / "start"))

    def visit(self, size=PHONE):
        page = self._stack.enter_context(self._browser.new_context(**size)).new_page()
        page.on("pageerror", lambda error: self.errors.append(error.stack or error.message))
        page.goto(f"http://{self._host.address}:8080/")
        return Person(page, self.pixels)

    def to_the_chip(self, size=PHONE):
        person = self.visit(size)
        person.tap("Claim this node")
        person.tap("Next")
        return person

    @property
    def saved(self):
        return tomllib.loads((self.folder / "node.toml").read_text())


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
        (("sk6812rgbw", "GRBW", 300), "I don't know", 8, 12),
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
    expect(person.guide).to_contain_text("Saved as “output 2”")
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
    tab.get_by_role("link", name="Settings").click()
    region(tab, "This browser").scroll_into_view_if_needed()
    press(tab, "Forget the code")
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
