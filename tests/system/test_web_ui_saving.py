"""A save's consequences, its result and Undo, in real Chromium."""

from playwright.sync_api import expect

from tests.support.browser import MISFITS, PHONE, press, region, saved

SETTINGS = "".join(
    f'[[outputs]]\nname = "{name}"\ndriver = "virtual"\nchip = "ws2812b"\npixels = 340\n\n'
    for name in ("left", "<b>right</b>")
)
ABSENT = '[[outputs]]\nname = "far"\ndriver = "spi"\ndevice = "/dev/spidev9.9"\nchip = "ws2812b"\npixels = 5\n'
# As any card saves.
SHORTEN = """async () => {
    const { saveSettings } = await import("/static/core/settings.js");
    saveSettings((all) => (all.outputs[0].pixels = 339), { done: "Saved, and running." }).catch(() => {});
}"""


def test_a_save_asks_first_tells_what_runs_and_can_be_undone(booth, tmp_path):
    booth.run(SETTINGS)
    page = booth.open("settings", PHONE)
    dialog, toast = page.get_by_role("dialog"), page.locator("#toast")
    expect(region(page, "Settings file")).to_be_visible()
    expect(region(page, "Last saves")).to_be_hidden()
    page.evaluate(SHORTEN)
    expect(dialog).to_contain_text("<b>right</b>from sACN universe 3, channel 1to sACN universe 2, channel 508")
    assert page.evaluate(MISFITS) == []
    press(dialog, "Cancel")
    expect(dialog).to_have_count(0)
    assert (booth.file.read_text(), booth.api("GET", "config/saves")["saves"]) == (SETTINGS, [])

    page.evaluate(SHORTEN)
    press(dialog, "Save")
    expect(toast).to_contain_text("Saved, and running.")
    assert [(each["pixels"], each.get("start_channel")) for each in saved(booth)["outputs"]] == [
        (339, None),
        (340, 1021),
    ]
    press(toast, "Undo")
    expect(dialog).to_contain_text("Output left: pixels 339 → 340")
    press(dialog, "Undo")
    expect(toast).to_contain_text("Undone, and running.")
    assert booth.file.read_text() == SETTINGS

    (chosen := tmp_path / "chosen.toml").write_text(SETTINGS + ABSENT)
    region(page, "Settings file").locator("[type=file]").set_input_files(chosen)
    expect(dialog).to_contain_text("The node has no /dev/spidev9.9, so output far stays dark.")
    press(dialog, "Replace")
    expect(toast).to_contain_text("Saved, but output far is not running.")
    region(page, "Last saves").get_by_role("button", name="Undo: Output far: added").click()
    press(dialog, "Undo")
    expect(toast).to_contain_text("Undone, and running.")
    assert booth.file.read_text() == SETTINGS
