"""The port table and the port picker, in real Chromium. The board is a made-up /sys, and no device opens."""

import re

from playwright.sync_api import expect

from tests.support.boards import pi_5_with_a_pico
from tests.support.browser import MARKUP, MISFITS, PHONE, edit_row, press, saved

SETTINGS = """
[[outputs]]
name = "porch"
driver = "virtual"
chip = "ws2812b"
pixels = 170
reverse = true

[[outputs]]
name = "sign"
driver = "virtual"
chip = "sk6812rgbw"
strings = [{ name = "top", pixels = 10 }, { name = "bottom", pixels = 20 }]

[[outputs]]
name = "roof"
driver = "virtual"
chip = "apa102"
pixels = 100
sacn_universe = 9

[[scenes]]
name = "warm"
strings = ["porch", "bottom"]
"""


def results(page, name):
    return page.get_by_role("row").filter(has=page.get_by_label(f"Select {name}", exact=True)).locator(".result")


def tick(page, *names):
    for name in names:
        page.get_by_label(f"Select {name}", exact=True).click()


def save_with_consequences(page):
    press(page, "Save")
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(page.locator(".savebar")).to_be_hidden()


def test_a_pico_and_24_pins_are_each_added_in_one_step(booth, tmp_path):
    booth.run(SETTINGS, env=pi_5_with_a_pico(tmp_path))
    page = booth.open("settings", PHONE)
    dialog = page.get_by_role("dialog")
    press(page, "Add outputs")
    expect(dialog.get_by_role("status")).to_have_text("Data to pin 4 and ground to pin 3.")
    dialog.get_by_text("Switched off: SPI 0").click()
    expect(dialog).to_contain_text("dtparam=spi=on")
    press(page, "All 8")
    assert page.evaluate(MISFITS) == []
    dialog.get_by_label("Chip").select_option("ws2811")
    dialog.get_by_label("Pixels on each").fill("50")
    press(page, "Add 8 outputs")

    press(page, "Add outputs")
    expect(dialog.get_by_role("radio", name="Pico 0 of 8 free")).not_to_be_checked()
    press(page, "24")
    press(page, "Add 24 outputs")
    tick(page, "port 35")
    press(page, "Duplicate")
    expect(page.get_by_role("button", name="on GPIO 0")).to_be_visible()
    save_with_consequences(page)

    added = saved(booth)["outputs"][3:]
    assert {(each["chip"], each["pixels"]) for each in added} == {("ws2811", 50)}
    assert [(each["device"], each["protocol"], each["lane"]) for each in added[:8]] == [
        ("/dev/ttyACM7", "pixelnode", lane) for lane in range(1, 9)
    ]
    assert [(each["driver"], each["gpio"]) for each in added[8:]] == [("pio", gpio) for gpio in (*range(4, 28), 0)]
    machine = booth.api("GET", "devices")
    (pico,) = (each for each in machine["devices"] if each["title"] == "Pico")
    assert [each["lane"] for each in pico["used_by"]] == list(range(1, 9))
    assert [each["pin"] for each in machine["header"] if not each["output"]] == [28, 3, 5]


def test_rows_show_their_results_and_are_edited_together_copied_moved_and_deleted(booth):
    booth.run(SETTINGS)
    page = booth.open("settings")
    # 170 pixels of 24 bits take about 5 ms, and each draws about 60 mA.
    porch = ["1/1 – 1/510", "1–510", re.compile(r"^1[5-9]\d fps$"), re.compile(r"^10\.\d A$")]
    expect(results(page, "porch")).to_have_text(porch)
    expect(results(page, "bottom").first).to_have_text("2/41 – 2/120")
    page.get_by_label("Pixels of porch").fill("169")
    expect(results(page, "bottom").first).to_have_text("2/38 – 2/117")
    expect(page.locator(".result.at.moved")).to_have_count(4)  # roof has an address of its own
    page.get_by_label("Count universes as").select_option("artnet")
    expect(results(page, "roof").first).to_have_text("8/1 – 8/300")
    press(page, "Discard")

    tick(page, "porch", "roof")
    press(page, "Edit")
    dialog = page.get_by_role("dialog")
    expect(dialog.get_by_label("Pixels", exact=True)).to_have_attribute("placeholder", "Mixed")
    dialog.get_by_label("Pixels", exact=True).fill("1")
    press(page, "Cancel")
    expect(page.locator(".savebar")).to_be_hidden()
    press(page, "Edit")
    dialog.get_by_label("Brightness").fill("40")
    press(page, "Done")
    tick(page, "porch")
    press(page, "Duplicate")
    expect(page.get_by_label("Select roof 2")).to_be_checked()
    press(page, "Move up")
    tick(page, "bottom")
    press(page, "Move up")
    tick(page, "bottom", "top")
    press(page, "Delete")
    edit_row(page, "porch").get_by_label("Name").fill(MARKUP)
    press(page, "Split into strings")
    page.keyboard.type("7")
    edit_row(page, "bottom").get_by_label("Name").fill("foot")
    press(page, "Done")
    page.get_by_text("Power supplies").click()
    booth.excuse("422")  # a check may meet the supply before its current is typed
    press(page, "Add supply")
    page.locator('[id="set.supplies.0.max_current_a"]').fill("2.5")
    edit_row(page, "sign", "Power").get_by_label("Power supply").select_option("supply 1")
    press(page, "Done")
    press(page, "Save")
    expect(dialog).to_contain_text("foot, on signfrom sACN universe 2, channel 1to sACN universe 2, channel 22")
    expect(dialog.get_by_label("Keep the old addresses")).to_have_count(0)  # the new string is there
    dialog.get_by_role("button", name="Save").click()
    expect(page.locator(".savebar")).to_be_hidden()

    expect(page.get_by_role("rowheader").first).to_contain_text(MARKUP)
    strings = [{"name": "string 1", "pixels": 170, "reverse": True}, {"name": "string 2", "pixels": 7}]
    roof = {"chip": "apa102", "pixels": 100, "brightness": 40}
    outputs = [
        {"name": MARKUP, "chip": "ws2812b", "brightness": 40, "strings": strings},
        {"name": "sign", "chip": "sk6812rgbw", "supply": "supply 1", "strings": [{"name": "foot", "pixels": 20}]},
        {"name": "roof 2", **roof},
        {"name": "roof", **roof, "sacn_universe": 9},
    ]
    assert saved(booth) == {
        "outputs": [each | {"driver": "virtual"} for each in outputs],
        "supplies": [{"name": "supply 1", "max_current_a": 2.5}],
        "scenes": [{"name": "warm", "strings": [MARKUP, "foot"]}],
    }


def test_rare_settings_show_where_they_apply_with_their_real_default_and_errors_name_fields(booth):
    booth.run(SETTINGS)
    page = booth.open("settings", PHONE)
    expect(results(page, "roof").first).to_have_text("9/1 – 9/300")
    assert page.evaluate("document.documentElement.scrollHeight") < 2000
    tick(page, "porch")
    assert page.evaluate(MISFITS) == []

    dialog = edit_row(page, "porch", "Data line", "When the signal stops", "Address")
    order = dialog.get_by_label("Colour order").locator("option:checked")
    expect(order).to_have_text("Default: GRB")
    expect(dialog.get_by_label("Timing")).to_be_visible()
    for label in ("Clock (Hz)", "Baud rate", "Fade time"):
        expect(dialog.get_by_label(label, exact=True)).to_have_count(0)
    dialog.get_by_label("Chip").select_option("apa102")
    dialog.get_by_label("With no signal").select_option("fade")
    expect(order).to_have_text("Default: BGR")
    expect(dialog.get_by_label("Timing")).to_have_count(0)
    expect(dialog.get_by_label("Clock (Hz)", exact=True)).to_be_visible()
    expect(dialog.get_by_label("Fade time")).to_have_attribute("placeholder", "Default: 2")

    dialog.get_by_label("DMX address").fill("4")
    expect(dialog.get_by_label("DMX address")).to_have_accessible_description(re.compile("First sACN universe"))
    press(page, "Cancel")
    page.get_by_label("Pixels of porch").fill("")
    expect(page.get_by_label("Pixels of porch")).to_have_accessible_description(re.compile("Type how many pixels"))
    booth.excuse("422")
