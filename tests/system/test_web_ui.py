"""Watching and acting through the web UI, in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import CODE, DESKTOP, MARKUP, MISFITS, PHONE, press
from tests.support.packets import art_dmx, ddp_data, sacn_data
from tests.support.waiting import wait_for

SETTINGS = """
[[outputs]]
name = "porch"
driver = "virtual"
chip = "ws2812b"
strings = [{ name = "matrix", pixels = 12, zigzag = 4, leading_nulls = 2 }, { name = "arch", pixels = 200 }]

[[outputs]]
name = "sign"
driver = "virtual"
chip = "ws2812b"
pixels = 10
sacn_universe = 3
"""
PIXEL = "(canvas, [x, y]) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data].slice(0, 3)"


def verdict(page):
    return page.get_by_role("status", name="Verdict")


def entries(page, sender):
    section = page.get_by_role("region", name=sender, exact=True)
    expect(section).to_be_visible()
    return dict(zip(section.locator("dt").all_inner_texts(), section.locator("dd").all_inner_texts(), strict=True))


def test_with_no_signal_it_says_what_to_enter_and_that_lights_it(booth):
    booth.run(SETTINGS)
    page = booth.open()
    expect(verdict(page)).to_contain_text("DarkNothing is sending")
    address = booth.host.address
    assert entries(page, "xLights") == {
        "IP Address": address,
        "Protocol": "DDP",
        "Channels": "1050",
        "Keep Channel Numbers": "off",
    }
    assert entries(page, "QLC+").items() >= {"IP Address": address, "E1.31 Universe": "1–3"}.items()
    with booth.sending(lambda _: [ddp_data(0, b"\xff" * 1050, push=True)], port=4048):
        expect(verdict(page)).to_contain_text("Lit222 pixels on 2 outputs")
        expect(page.get_by_text("Point your sender here")).to_be_hidden()
    expect(verdict(page)).to_contain_text("Holding")
    with booth.sending(lambda _: [ddp_data(0, b"\xff" * 1035, push=True)], port=4048):
        expect(verdict(page)).to_contain_text("Partly fed")

    off = [{"path": ["inputs", each, "enabled"], "value": False} for each in ("ddp", "sacn")]
    booth.api("PATCH", "config", off)
    expect(page.get_by_role("region", name="xLights", exact=True)).to_contain_text("ArtNet")
    assert entries(page, "xLights").items() >= {"Start Universe": "0", "Universe Count": "3"}.items()


def test_the_advice_lists_only_what_is_read(booth):
    booth.run(SETTINGS.replace("sacn_universe = 3", "sacn_universe = 3000"))
    page = booth.open()
    xlights = page.get_by_role("region", name="xLights", exact=True)
    expect(xlights.locator("dd")).to_have_text(
        [*(booth.host.address, "E131", "1", "2", "510"), *(booth.host.address, "E131", "3000", "1", "510")]
    )
    expect(page.get_by_role("region", name="Any sender")).to_contain_text("DDP channels 1–636; not for output sign.")
    page.get_by_text("Where each string starts").first.click()
    expect(page.get_by_role("row").last.get_by_role("cell")).to_have_text(["sign", "1–10", "3000", "–", "1–30", "–"])
    with booth.sending(lambda frame: [art_dmx(0, bytes(510), 1 + frame % 255)], port=6454):
        expect(page.get_by_role("region", name="Sources")).to_contain_text("Missing: 1; sACN 3000.")


def test_the_preview_shows_what_the_sender_meant_where_it_meant_it(booth):
    booth.run(SETTINGS)
    page = booth.open()
    matrix = bytes(3 * 4) + bytes([200, 128, 0]) + bytes(3 * 7)  # the first pixel of the second row
    with booth.sending(lambda frame: [sacn_data(1, matrix + bytes([0, 0, 255]), frame % 256)]):
        expect(verdict(page)).to_contain_text("Dark: sign")
        expect(page.get_by_role("region", name="Sources")).to_contain_text("Missing: 2–3.")
        canvas = page.get_by_role("img", name="Preview of matrix")
        expect(canvas).to_have_attribute("width", "4")
        wait_for(lambda: canvas.evaluate(PIXEL, [0, 1])[0] > 100, "the pixel to light")
        assert canvas.evaluate(PIXEL, [0, 1])[:2] == pytest.approx([200, 128], abs=1)
        assert page.get_by_role("img", name="Preview of arch").evaluate(PIXEL, [0, 0])[2] == 255

        page.get_by_label("Layout of porch").select_option("Strip")
        expect(canvas).to_have_attribute("width", "12")
        assert canvas.evaluate(PIXEL, [7, 0])[0] > 100  # where it is on the wire
        expect(page.get_by_role("group", name="Frame rate").first).to_contain_text(re.compile(r"\d+ fps of \d+"))
        expect(page.locator(".gauge .line").first).to_have_attribute("d", re.compile(r"M.+ 59,"))


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_every_view_fits_the_screen_and_names_stay_text(booth, size):
    booth.run(SETTINGS.replace("sign", MARKUP + "W" * 25))
    page = booth.open(size=size)
    with booth.sending(lambda frame: [sacn_data(1, b"\xff" * 510, frame % 256, name=MARKUP.encode())]):
        expect(page.get_by_role("region", name="Sources")).to_contain_text(MARKUP)
        for view in ("Watch", "Control", "Settings"):
            page.get_by_role("link", name=view, exact=True).click()
            expect(page.locator(".view:visible").locator("h3, th").filter(has_text=MARKUP)).to_be_visible()
            if view == "Settings":
                page.locator("summary", has_text="Inputs").click()
            assert page.evaluate(MISFITS) == []
            assert page.evaluate("document.documentElement.scrollWidth") <= size["viewport"]["width"]
            assert page.locator("main script, main img").count() == 0


def test_a_finding_is_mended_with_one_click_and_the_recorder_is_at_hand(booth):
    booth.run(SETTINGS)
    page = booth.open()
    with booth.sending(lambda _: [ddp_data(9000, b"\xff" * 1050, push=True)], port=4048):
        page.get_by_role("region", name="Findings").get_by_role("button", name="9001").click()
        expect(verdict(page)).to_contain_text("Lit")
        assert "first_channel = 9001" in booth.file.read_text()
        expect(page.get_by_role("region", name="Events")).to_contain_text("Settings changed by 127.0.0.1")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download packets").click()
        assert b"\xff" * 1050 in download.value.path().read_bytes()


def test_a_missing_device_comes_first(booth):
    serial = '"serial"\nprotocol = "adalight"\ndevice = "/dev/serial/by-id/unplugged"'
    booth.run(SETTINGS.replace('"virtual"', serial, 1))
    page = booth.open()
    expect(verdict(page)).to_contain_text("Fault: porch")
    expect(page.get_by_role("region", name="Findings")).to_contain_text("unplugged")


def test_the_keyboard_alone_runs_a_test_and_a_wrong_code_is_tried_once(booth):
    booth.run(SETTINGS)
    page, offered = booth.open(code="OLD-CODE"), []
    page.on("request", lambda request: request.method != "GET" and offered.append(request.headers["authorization"]))

    def reach(text, key="Tab"):
        for _ in range(30):
            page.keyboard.press(key)
            if page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.innerText") == text:
                return
        pytest.fail(f"{key} never reaches {text}")

    expect(verdict(page)).to_be_visible()
    reach("Control")
    page.keyboard.press("Enter")
    reach("Green")
    page.keyboard.press("Space")
    expect(page.get_by_label("Access code", exact=True)).to_be_focused()
    page.keyboard.type("WRONG\n")
    expect(page.get_by_role("dialog")).to_contain_text("That is not this node's access code.")
    page.keyboard.type(f"{CODE}\n")
    expect(page.locator("#banners")).to_contain_text(re.compile(r"Test: green on all outputs[01]:\d\d left"))
    assert offered == [f"Bearer {each}" for each in ("OLD-CODE", "WRONG", CODE, CODE)]
    booth.excuse("401")

    reach("Master dimmer", "Shift+Tab")
    for _ in range(5):
        page.keyboard.press("ArrowLeft")
    reach("Stop", "Shift+Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#banners")).to_have_text("The master is at 95%.Full")
    wait_for(lambda: booth.node.status()["master"]["level"] == 95, "the master to follow")
    assert booth.node.status()["test"] is None


def test_a_test_on_one_output_identify_blackout_and_the_lock(booth):
    booth.run(SETTINGS)
    page = booth.open("control", PHONE, code=None)
    banners = page.locator("#banners")
    press(page, "Blackout")
    press(page, "Cancel")
    page.get_by_role("combobox", name="Output").select_option("sign")
    press(page, "Red")
    page.get_by_label("Access code", exact=True).fill(CODE.lower())
    press(page, "Continue")
    expect(banners).to_contain_text("Test: red on sign")
    assert not booth.node.status()["master"]["blackout"]
    press(page, "Identify")
    expect(banners).to_contain_text("Identifying")
    press(page, "Blackout")
    press(page, "Lock for the show")
    expect(page.get_by_role("button", name="Identify")).to_be_disabled()
    page.get_by_role("link", name="Watch").click()
    expect(verdict(page)).to_contain_text("DarkBlackout is on.")
    press(page, "Lift blackout")
    expect(banners).not_to_contain_text("Blackout")
    page.get_by_role("link", name="Control").click()
    press(page, "Blackout")
    expect(banners).to_contain_text("Blackout is on.")
    press(page, "Lift blackout")
    press(page, "Unlock")
    booth.node.request("PUT", "/api/v1/master", {"level": 40})
    expect(banners).to_contain_text("The master is at 40%.")
    press(page, "Full")
    expect(banners).to_be_empty()


def test_a_hidden_tab_lets_go_and_a_lost_node_is_found_again(booth):
    booth.run(SETTINGS)
    page = booth.open("settings")
    with page.expect_websocket() as opened:
        page.get_by_role("link", name="Watch").click()
    # A headless tab is never hidden, so this one is told that it is.
    hide = """(value) => {
        Object.defineProperty(document, "hidden", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    with opened.value.expect_event("close"):
        page.evaluate(hide, True)
    with page.expect_websocket():
        page.evaluate(hide, False)

    booth.node.stop()
    expect(page.get_by_role("alert")).to_contain_text("The node cannot be reached.")
    expect(verdict(page)).to_contain_text("No contact")
    booth.run(SETTINGS.replace("sign", "roof"))
    booth.api("PUT", "test", {"pattern": "blue", "level": 100})
    canvas = page.get_by_role("img", name="Preview of roof")
    wait_for(lambda: canvas.evaluate(PIXEL, [0, 0])[2] == 255, "the preview to come back")
    expect(page.get_by_role("alert")).to_have_count(0)
    booth.excuse("net::ERR_")
    booth.excuse("WebSocket connection")


def test_a_thousand_universes_are_summed_up(booth):
    booth.run(f"inputs.channels_per_universe = 3\n{SETTINGS}".replace("200", "1188").replace("sacn_universe = 3", ""))
    page = booth.open(size=PHONE)
    with booth.sending(lambda frame: [sacn_data(each, b"\xff" * 3, frame % 256) for each in (1, 2, 5)]):
        sources = page.get_by_role("region", name="Sources")
        expect(sources).to_contain_text("3 of 1210 universes arriving")
        expect(sources).to_contain_text("Missing: 3–4, 6–1210.")
        assert page.locator("main *").count() < 500
