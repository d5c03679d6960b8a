"""Retakes docs/web-ui.png from a real node and Chromium. As root: .venv/bin/python -m scripts.screenshot"""

import colorsys
import contextlib
import math
import sys
import tempfile
import time
from pathlib import Path

from tests.support.browser import chromium, repeating
from tests.support.console import split
from tests.support.packets import sacn_data
from tests.support.process import Node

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
HISTORY_S = 62


def picture(seconds: float) -> bytes:
    def light(hue: float, wave: float) -> bytes:
        level = (0.62 + 0.38 * math.sin(wave)) * (0.85 + 0.15 * math.sin(seconds / 3 + 0.5))
        return bytes(round(255 * each) for each in colorsys.hsv_to_rgb(hue % 1, 0.85, level))

    backdrop = (
        light(0.5 + x / 110, y / 2 + 2 * math.sin(x / 7 + seconds) + seconds) for y in range(9) for x in range(64)
    )
    truss = (light(0.1 if x < 120 else 0.56, x % 60 / 3 - 3 * seconds) for x in range(240))
    return b"".join((*backdrop, *truss))


def main(target: Path) -> None:
    with contextlib.ExitStack() as stack:
        browser, host = stack.enter_context(chromium())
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


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs/web-ui.png")
