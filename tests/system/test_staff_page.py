"""The staff page and the technician's card, in real Chromium."""

import re

from playwright.sync_api import expect

from tests.support.bar import BAR, BLUE, DARK, GREEN, RED, shows
from tests.support.browser import PHONE, URL, press
from tests.support.packets import sacn_data
from tests.support.process import Node
from tests.support.waiting import wait_for


def tiles(page):
    return page.get_by_role("group", name="Scenes and playlists").get_by_role("button")


def handed_over(booth):
    page = booth.open(size=PHONE, code=None)
    page.goto(f"{URL}staff#{booth.api('POST', 'staff/code')['code']}")
    expect(tiles(page).first).to_be_visible()
    return page


def test_the_technician_chooses_tiles_and_hands_the_code_over(booth):
    booth.run(BAR)
    card = (page := booth.open("scenes")).get_by_role("region", name="Staff page")
    press(page, "Choose tiles…")
    page.get_by_label("All scenes and playlists").uncheck()
    page.get_by_role("checkbox", name="Green").uncheck()
    press(page, "Move Blue up")
    page.keyboard.press("Enter")
    press(page, "Save")
    expect(card).to_contain_text("Tiles: Blue, Red, evening.")
    press(page, "Make a staff code")
    assert card.get_by_role("img").evaluate("image => image.decode().then(() => image.naturalWidth)")
    code = card.locator("strong").inner_text()

    phone = booth.open(size=PHONE, code=None)
    phone.goto(f"{URL}staff")
    phone.get_by_label("Staff code").fill(code.lower())
    phone.keyboard.press("Enter")
    expect(tiles(phone)).to_have_text(["Blue", "Red", "evening"])

    booth.excuse("401")
    press(page, "Replace…")
    press(page, "Replace")
    expect(card).not_to_contain_text(code)
    press(phone, "Red")
    expect(phone.get_by_role("alert")).to_contain_text("no longer valid")
    phone.goto(f"{URL}staff#{card.locator('strong').inner_text()}")
    press(phone, "Red")
    shows(booth.node, RED)

    press(page, "Withdraw…")
    press(page, "Withdraw")
    expect(phone.get_by_text("There is none yet")).to_be_visible()


def test_tiles_dimmer_and_off_work_by_touch_and_by_keyboard(booth):
    booth.run(BAR)
    page = handed_over(booth)
    assert page.url == f"{URL}staff"
    page.reload()
    page.get_by_role("button", name="Green").tap()
    shows(booth.node, GREEN)
    expect(page.get_by_role("button", pressed=True)).to_have_accessible_name("Green")
    press(page, "Off")
    shows(booth.node, DARK)
    expect(page.get_by_text("The lights are off")).to_be_visible()
    page.get_by_role("button", name="Green").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Space")
    shows(booth.node, BLUE)
    page.get_by_role("slider", name="Dimmer").focus()
    for _ in range(6):
        page.keyboard.press("PageDown")
    wait_for(lambda: page.wait_for_timeout(20) or booth.api("GET", "staff")["level"] == 40, "the dimmer")


def test_it_tells_of_a_console_the_lock_and_a_restart(booth, tmp_path):
    booth.run(BAR)
    page = handed_over(booth)
    press(page, "Red")
    with booth.sending(lambda frame: [sacn_data(1, bytes(30), frame)]):
        expect(page.get_by_text(re.compile("In control: desk"))).to_be_visible()
        expect(page.get_by_role("button", pressed=True)).to_contain_text("Waiting")
        expect(page.get_by_text("A lighting console is in control")).to_be_visible()
    expect(page.get_by_text("In control: Red")).to_be_visible()
    booth.api("PUT", "lock", {"on": True})
    expect(page.get_by_text("Locked for a show")).to_be_visible()
    expect(page.get_by_role("slider")).to_be_disabled()

    booth.excuse("net::ERR_")
    booth.node.stop()
    expect(page.get_by_text("out of reach")).to_be_visible()
    with Node(BAR, tmp_path, host=booth.host) as node:
        expect(page.get_by_text("out of reach")).to_be_hidden()
        press(page, "Green")
        shows(node, GREEN)
