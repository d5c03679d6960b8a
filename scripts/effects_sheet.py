"""Draws docs/pictures/effects.png: each effect with no key but its name. Needs Chromium, and root."""

import base64
from pathlib import Path

from node.settings.plan.thumbnail import thumbnail
from node.settings.scene_model import Look, effects
from tests.support.browser import chromium

SHEET = Path(__file__).resolve().parents[1] / "docs/pictures/effects.png"
STYLE = """
body { margin: 0; padding: 16px; width: 1208px; background: #16181c; color: #ddd; font: 15px sans-serif }
main { display: grid; grid-template-columns: repeat(4, 286px); gap: 14px 20px }
p { margin: 0 0 12px } b { display: block; margin-bottom: 4px }
div { white-space: nowrap }
img { height: 240px; margin-right: 6px; image-rendering: pixelated }
"""


def image(name, *size):
    return f'<img src="data:image/png;base64,{base64.b64encode(thumbnail(Look(effect=name), *size)).decode()}">'


def main():
    cells = (
        f"<div><b>{name}</b>{image(name, 100, 1, 120, 12)}{image(name, 20, 20, 3, 3.9)}</div>" for name in effects()
    )
    about = (
        "Left: a string of 100 pixels, with 12 s running down. Right: a matrix of 20 × 20, three times, 1.3 s apart."
    )
    with chromium() as (browser, _):
        page = browser.new_page()
        page.set_content(f"<style>{STYLE}</style><p>{about}</p><main>{''.join(cells)}</main>")
        page.locator("body").screenshot(path=SHEET)


if __name__ == "__main__":
    main()
