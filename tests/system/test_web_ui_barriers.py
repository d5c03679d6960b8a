"""axe-core on every page and on the main dialogs."""

import contextlib

import pytest
from playwright.sync_api import expect

from tests.support.boards import pi_5_with_a_pico
from tests.support.browser import DESKTOP, PHONE, URL, barriers, press
from tests.support.first_start import Site
from tests.support.xlights_show import picked, show

SETTINGS = """
supplies = [{ name = "left", max_current_a = 10 }]
props = [{ name = "ring", shape = "circle" }]
outputs = [
    { name = "ring", driver = "virtual", chip = "ws2812b", pixels = 60, prop = "ring", supply = "left" },
    { name = "gone", driver = "spi", device = "/dev/spidev9.0", chip = "3838", strings = [{ name = "a", pixels = 9 }] },
]
scenes = [{ name = "Warm", colours = ["2700K"] }]
playlists = [{ name = "Evening", items = [{ play = "Warm", seconds = 60 }] }]
schedule = [{ play = "Evening", start = "17:00", end = "23:00" }]
"""
DIALOGS = {
    "watch": ["Arrange"],
    "control": [],
    "scenes": ["Edit Warm", "Choose tiles…"],
    "shows": ["New playlist", "Add to the schedule"],
    "fleet": [],
    "settings": ["Add outputs", "Edit ring"],
}
UNFOLD = "() => document.querySelectorAll('details').forEach((each) => (each.open = true))"


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_axe_finds_nothing_serious(booth, tmp_path, size):
    booth.run(SETTINGS, env=pi_5_with_a_pico(tmp_path))
    page, found = booth.open(size=size), []

    def look(where):
        page.evaluate(UNFOLD)
        page.wait_for_load_state("networkidle")
        found.extend((where, *each) for each in barriers(page))

    for view, dialogs in DIALOGS.items():
        page.goto(f"{URL}#{view}")
        expect(page.locator(".view:visible .card:visible").first).to_be_visible()
        for name in dialogs * (size is PHONE):
            page.get_by_role("button", name=name).first.click()
            expect(page.get_by_role("dialog")).to_be_visible()
            look(name)
            page.keyboard.press("Escape")
        look(view)
    with page.expect_file_chooser() as chooser:
        press(page, "Choose the show's files…")
    chooser.value.set_files(picked(show()))
    page.get_by_label("This node is the controller").select_option("0")
    expect(page.get_by_role("list", name="Ports")).to_be_visible()
    look("import")
    for path in (f"staff#{booth.api('POST', 'staff/code')['code']}", "manual/guides/dark.md"):
        page.goto(URL + path)
        look(path)
    assert found == []


def test_axe_finds_nothing_serious_in_the_guide(chromium, tmp_path):
    browser, phone = chromium
    with contextlib.ExitStack() as stack:
        site = Site(browser, phone.venue.add_host(), tmp_path, stack)
        site.start("ws2812b", "GRB", 20)
        person = site.visit()
        for answer in ("Claim this node", "Next", "WS2812B", "Red", "Green", "1", "2", "10", "5 A", "Done"):
            expect(person.guide.get_by_role("button", name=answer).first).to_be_enabled()
            assert barriers(person.page) == [], answer
            person.tap(answer)
