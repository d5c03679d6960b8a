"""Retakes the web UI's pictures in docs/. As root: .venv/bin/python -m scripts.screenshot [NAME...]"""

import base64
import colorsys
import contextlib
import math
import sys
import tempfile
import time
from pathlib import Path
from urllib.error import HTTPError

from playwright.sync_api import Browser

from tests.support.boards import pi_4
from tests.support.browser import DESKTOP, PHONE, URL, Booth, chromium, press, region, repeating
from tests.support.console import split
from tests.support.first_start import Site
from tests.support.packets import art_dmx, sacn_data
from tests.support.plugged_pico import plugged_pico
from tests.support.process import Node
from tests.support.sequences import fseq, numbered
from tests.support.venue import Host
from tests.support.xlights_show import picked, show

SETTINGS = """
node = { name = "stage-left" }
supplies = [{ name = "left", max_current_a = 30 }]

[[outputs]]
name = "backdrop"
driver = "virtual"
chip = "ws2812b"
supply = "left"
pixels = 576
zigzag = 64

[[outputs]]
name = "truss"
driver = "virtual"
chip = "gds5908"
max_current_a = 8
strings = [{ name = "upstage", pixels = 120 }, { name = "downstage", pixels = 120 }]
"""
SHOW = """
[shows]
timezone = "Europe/Berlin"
latitude = 52.5
longitude = 13.4

[[playlists]]
name = "Evening"
items = ["Carol of the Bells.fseq", { seconds = 5 }, "Sleigh Ride.fseq"]

[[schedule]]
play = "Snowfall.fseq"
start = "22:00"
end = "01:00"
days = ["fri", "sat"]

[[schedule]]
play = "Evening"
start = "sunset-15"
end = "22:00"
"""
SEQUENCES_S = {"Carol of the Bells": 175, "Sleigh Ride": 188, "Snowfall": 60}
HISTORY_S = 62
BAR = """
node.name = "Harbour Bar"
outputs = [{ name = "bar", driver = "virtual", chip = "ws2812b", pixels = 100 }]
scenes = [
    { name = "Warm", colours = ["#ffa040"] },
    { name = "Candlelight", effect = "candle" },
    { name = "Sunset", effect = "gradient", palette = "sunset" },
    { name = "Party", effect = "chase", palette = "party" },
    { name = "Ocean", effect = "gradient", palette = "ocean" },
]
playlists = [{ name = "Friday", items = [{ play = "Sunset", seconds = 600 }, { play = "Ocean", seconds = 600 }] }]
schedule = [{ play = "Warm", start = "17:00", end = "02:00" }]
"""


def picture(seconds: float) -> bytes:
    def light(hue: float, wave: float) -> bytes:
        level = (0.62 + 0.38 * math.sin(wave)) * (0.85 + 0.15 * math.sin(seconds / 3 + 0.5))
        return bytes(round(255 * each) for each in colorsys.hsv_to_rgb(hue % 1, 0.85, level))

    backdrop = (
        light(0.5 + x / 110, y / 2 + 2 * math.sin(x / 7 + seconds) + seconds) for y in range(9) for x in range(64)
    )
    truss = (light(0.1 if x < 120 else 0.56, x % 60 / 3 - 3 * seconds) for x in range(240))
    return b"".join((*backdrop, *truss))


def watch(browser: Browser, host: Host, target: Path) -> None:
    with contextlib.ExitStack() as stack:
        stack.enter_context(Node(SETTINGS, stack.enter_context(tempfile.TemporaryDirectory()), host=host))
        desk = stack.enter_context(host.udp_socket())

        def send(frame: int) -> None:
            for universe, data in enumerate(split(picture(frame / 30)), 1):
                desk.sendto(sacn_data(universe, data, frame % 256, name=b"Front of house"), (host.address, 5568))

        stack.enter_context(repeating(send))
        time.sleep(HISTORY_S)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.goto(f"http://{host.address}:8080/")
        page.wait_for_selector(".gauge .line[d^=M]", state="attached")
        page.screenshot(path=target)


def shows(browser: Browser, host: Host, target: Path) -> None:
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "shows").mkdir()
        for name, seconds in SEQUENCES_S.items():
            (folder / "shows" / f"{name}.fseq").write_bytes(fseq(numbered(3060, 40 * seconds), block_frames=100))
        booth = Booth(browser, host, folder, stack)
        booth.run(SETTINGS + SHOW)
        with contextlib.suppress(HTTPError):  # a node that has a time server needs none
            booth.api("PUT", "clock", {"unix_s": time.time()})
        page = booth.open("shows", {"viewport": {"width": 1280, "height": 800}, "timezone_id": "Europe/Berlin"})
        press(page, "Play Evening")
        page.get_by_label("Position").fill("72")
        page.wait_for_timeout(1500)
        page.screenshot(path=target, full_page=True)


def scenes(browser: Browser, host: Host, target: Path) -> None:
    with contextlib.ExitStack() as stack:
        booth = Booth(browser, host, Path(stack.enter_context(tempfile.TemporaryDirectory())), stack)
        booth.run(BAR)
        page = booth.open("scenes", PHONE)
        press(page, "Play Sunset")
        phones, level = [], page.get_by_label("Level", exact=True)
        for step in (lambda: page.evaluate("scrollTo(0, 0)"), lambda: press(page, "Edit Sunset"), level.focus):
            step()
            page.wait_for_timeout(1500)
            phones.append(page.screenshot())
        side_by_side(browser, phones, target)


def side_by_side(browser: Browser, shots: list[bytes], target: Path) -> None:
    images = "".join(f'<img src="data:image/png;base64,{base64.b64encode(each).decode()}">' for each in shots)
    with browser.new_page() as sheet:
        sheet.set_content(f'<div style="display: inline-flex; gap: 16px">{images}</div>')
        sheet.locator("div").screenshot(path=target, omit_background=True)


def staff(browser: Browser, host: Host, target: Path) -> None:
    with contextlib.ExitStack() as stack:
        booth = Booth(browser, host, Path(stack.enter_context(tempfile.TemporaryDirectory())), stack)
        booth.run(BAR)
        page = booth.open(size={"viewport": {"width": 900, "height": 560}})
        page.goto(f"{URL}staff#{booth.api('POST', 'staff/code')['code']}")
        press(page, "Sunset")
        page.get_by_label("Dimmer").fill("70")
        page.get_by_label("Dimmer").blur()
        page.wait_for_timeout(500)
        page.screenshot(path=target)


def first_light(browser: Browser, host: Host, target: Path) -> None:
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        site = Site(browser, host.venue.add_host(), folder, stack)
        site.start("ws2812b", "GRB", 143, env=pi_4(folder))
        person, phones = site.visit(), []
        steps = (
            lambda: person.tap("Claim this node"),
            lambda: (person.tap("Next"), person.tap("WS2812B")),
            lambda: person.answer_until("How many pixels"),
        )
        for step in steps:
            step()
            person.page.wait_for_timeout(500)
            phones.append(person.page.screenshot())
        side_by_side(browser, phones, target)


def imported(browser: Browser, host: Host, target: Path) -> None:
    """The display of a show from xLights, and beside `target` its port table."""
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        booth, (_, options) = Booth(browser, host, folder, stack), stack.enter_context(plugged_pico(folder))
        booth.run(None, **options)
        page = booth.open()
        with page.expect_file_chooser() as chooser:
            press(page, "Choose the show's files…")
        chooser.value.set_files(picked(show()))
        page.get_by_label("This node is the controller").select_option("0")
        for name in ("Choose hardware…", "Use 8 ports", "Apply", "Close"):
            press(page, name)
        booth.api(
            "PATCH",
            "config",
            [{"path": ["scenes"], "value": [{"name": "Rainbow", "effect": "rainbow", "direction": "right"}]}],
        )
        booth.api("PUT", "play", {"name": "Rainbow"})
        page.wait_for_timeout(2500)
        region(page, "Display").screenshot(path=target)
        page.get_by_role("link", name="Settings").click()
        page.wait_for_timeout(1500)
        page.locator(".port-table").screenshot(path=target.with_name("outputs.png"))


def fleet(browser: Browser, host: Host, target: Path) -> None:
    with contextlib.ExitStack() as stack:
        for number, name in enumerate(("left", "centre", "right")):
            first = 1 + 10 * number
            text = (
                f"shows.idle = 'Warm'\ninputs.sacn.first_universe = {first}\ninputs.artnet.first_universe = {first}\n"
            )
            text += BAR.replace("Harbour Bar", name).partition("playlists")[0]
            folder, place = stack.enter_context(tempfile.TemporaryDirectory()), host.venue.add_host()
            stack.enter_context(Node(f"web.port = 80\n{text}", folder, host=place))
        page = browser.new_page(**DESKTOP)
        page.goto(f"http://{place.address}/#fleet")
        page.get_by_text("3 nodes").wait_for()
        page.screenshot(path=target, full_page=True)


def dark(browser: Browser, host: Host, target: Path) -> None:
    with contextlib.ExitStack() as stack:
        booth = Booth(browser, host, Path(stack.enter_context(tempfile.TemporaryDirectory())), stack)
        booth.run(BAR.partition("scenes")[0])
        stack.enter_context(booth.sending(lambda frame: [art_dmx(1, bytes(300), frame % 255 + 1)], port=6454))
        page = booth.open(size=PHONE)
        region(page, "Findings").wait_for()
        page.screenshot(path=target)


PICTURES = {
    "first-light": first_light,
    "display": imported,
    "fleet": fleet,
    "dark": dark,
    "shows": shows,
    "scenes": scenes,
    "staff": staff,
    "web-ui": watch,
}

if __name__ == "__main__":
    with chromium() as started:
        for name in sys.argv[1:] or PICTURES:
            PICTURES[name](*started, Path(__file__).parents[1] / f"docs/pictures/{name}.png")
