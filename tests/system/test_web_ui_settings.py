"""Editing the settings through the web UI, in real Chromium."""

from playwright.sync_api import expect

from tests.support.browser import PHONE, edit_row, press, saved

SETTINGS = """# Rigged on Tuesday.
[[outputs]]
name = "porch"  # by the door
Driver = "VIRTUAL"
chip = "WS2812B"
pixels = "50"
reverse = "Yes"
gamma = 2.0

[[outputs]]
name = "sign"
driver = "virtual"
chip = "sk6812rgbw"

[[outputs.strings]]
name = "top"
pixels = 10

[[outputs.strings]]
name = "bottom"
pixels = 10
color_order = "rgbw"
"""


def field(page, key):
    return page.locator(f'[id="set.{key}"]')


def unfold(page, *keys):
    for key in keys:
        field(page, f"{key}:summary").click()


def save(page, warning=None):
    press(page, "Save")
    if warning:
        expect(page.get_by_role("dialog")).to_contain_text(warning)
        press(page.get_by_role("dialog"), "Save")
    expect(page.locator(".savebar")).to_be_hidden()


def test_only_what_is_touched_changes_and_an_error_is_beside_its_field(booth):
    booth.run(SETTINGS)
    page = booth.open("settings", PHONE)
    dialog = edit_row(page, "porch", "Pixel order", "Colour and dimming", "Port, typed by hand")
    expect(dialog.get_by_label("Driver")).to_have_value("virtual")
    expect(dialog.get_by_label("Reverse")).to_have_value("true")
    balance, problem = dialog.get_by_label("White balance"), "800 is out of range. Write a number from 0 to 100."
    balance.fill("100, 90, 800")
    expect(balance).to_have_accessible_description(problem)
    press(page, "Done")
    press(page, "Save")
    expect(page.locator(".trouble .problem").first).to_be_focused()
    expect(page.locator(".savebar")).to_contain_text(f"Not saved. porch \u203a White balance (%): {problem}")
    assert booth.file.read_text() == SETTINGS
    booth.excuse("422")

    edit_row(page, "porch")  # the group with the problem is open
    balance.fill("100, 90, 80")
    press(page, "Done")
    save(page)
    added = "white_balance = [100, 90, 80]\n"
    assert added in booth.file.read_text()
    assert booth.file.read_text().replace(added, "") == SETTINGS
    edit_row(page, "porch", "Colour and dimming")
    balance.fill("")
    press(page, "Done")
    save(page)
    assert booth.file.read_text() == SETTINGS


def test_every_key_outside_the_outputs_has_a_field(booth):
    def keys(schema, path):
        if inner := schema.get("items", {}).get("properties") and schema["items"]:
            return keys(inner, f"{path}.0")
        if "properties" not in schema:
            return {path}
        return set().union(*(keys(each, f"{path}.{key}") for key, each in schema["properties"].items()))

    booth.run(SETTINGS)
    page = booth.open("settings")
    expect(field(page, "inputs")).to_be_visible()
    shown = page.evaluate("""async () => {
        const next = () => document.querySelector("form details:not([open]) > summary")
            ?? [...document.querySelectorAll('[id^=set][id$=":add"]')]
                .find((add) => !add.parentNode.querySelector(".item"));
        for (let each; (each = next()); await new Promise((resume) => setTimeout(resume))) each.click();
        await new Promise(requestAnimationFrame);
        return [...document.querySelectorAll(".field > :is(input, select)")].map((each) => each.id);
    }""")
    schema = booth.api("GET", "config/schema")
    del schema["properties"]["outputs"]
    assert keys(schema, "set") - set(shown) == set()


def test_bare_names_and_rows_without_a_name_are_edited_and_merged_with_nothing_lost(booth):
    row = {"play": "a", "start": "17:00", "end": "18:00"}
    booth.run(f"""{SETTINGS}
[[playlists]]
name = "evening"
items = ["a", {{ seconds = 5 }}, "a", "b"]
lead_in = "c"

[[schedule]]
play = "a"
start = "17:00"
end = "18:00"
""")
    page = booth.open("settings")
    page.get_by_text("All other settings").click()
    unfold(page, "playlists", "playlists.0.items.0", "playlists.0.items.3", "schedule")
    expect(field(page, "playlists.0.lead_in.0.play")).to_have_value("c")
    field(page, "playlists.0.items.3.seconds").fill("9")
    field(page, "playlists.0.items.0:remove").click()
    press(page, "Add row")
    for key, value in (row | {"play": "mine"}).items():
        field(page, f"schedule.1.{key}").fill(value)
    booth.api("PATCH", "config", [{"path": ["schedule"], "value": [row | {"play": "theirs"}, row]}])
    booth.excuse("412")
    press(page, "Save")
    press(page, "Load theirs, keep mine")
    save(page)
    items = [{"seconds": 5}, "a", {"play": "b", "seconds": 9}]
    assert saved(booth)["playlists"] == [{"name": "evening", "items": items, "lead_in": "c"}]
    assert saved(booth)["schedule"] == [row | {"play": "theirs"}, row, row | {"play": "mine"}]


def test_what_was_typed_survives_another_editor_and_an_edited_file(booth):
    booth.run(SETTINGS)
    page = booth.open("settings")
    edit_row(page, "porch").get_by_label("Name").fill("door")
    press(page, "Done")
    theirs = booth.api("GET", "config")
    theirs["outputs"][0]["brightness"] = 40
    theirs["outputs"].reverse()
    booth.api("PUT", "config", theirs)
    press(page, "Save")
    press(page, "Load theirs, keep mine")
    save(page)
    assert [(each["name"], each.get("brightness")) for each in saved(booth)["outputs"]] == [
        ("sign", None),
        ("door", 40),
    ]

    booth.file.write_text(booth.file.read_text() + "\n[dimmer]\nlevel = 70\n")
    unfold(page, "node")
    field(page, "node.name").fill("foyer")
    press(page, "Save")
    press(page, "Reload it, keep mine")
    save(page)
    assert (saved(booth)["node"], saved(booth)["dimmer"]) == ({"name": "foyer"}, {"level": 70})

    booth.file.write_text("half a thought")
    field(page, "node.name").fill("bar")
    press(page, "Save")
    press(page, "Reload it, keep mine")
    press(page, "Overwrite the file")
    expect(page.get_by_role("heading", level=1)).to_have_text("bar")
    assert (saved(booth)["node"], saved(booth)["dimmer"]) == ({"name": "bar"}, {"level": 70})
    for status in ("412", "409", "422"):
        booth.excuse(status)


def test_the_helper_finds_the_colour_order_that_the_pixels_really_have(booth):
    booth.run(SETTINGS)
    page = booth.open("settings", PHONE)
    helper, words = (
        page.get_by_role("region", name="Colour order"),
        {"R": "Red", "G": "Green", "B": "Blue", "W": "White"},
    )

    def orders():
        return [each["colour_order"] for output in booth.api("GET", "plan")["outputs"] for each in output["strings"]]

    for label, string, real, expected in [
        ("porch", 0, "BRG", ["BRG", "GRBW", "RGBW"]),
        ("sign: top", 1, "RGBW", ["BRG", "RGBW", "RGBW"]),
        ("sign", 1, "WBRG", ["BRG", "WBRG", "WBRG"]),
    ]:
        sent = orders()[string]
        helper.get_by_role("combobox").select_option(label=label)
        press(helper, "Start")
        for step in range(1, len(real)):
            expect(helper).to_contain_text(f"Step {step} of {len(real) - 1}")
            test = booth.node.status()["test"]
            assert test["outputs"] == [label.partition(":")[0]]
            press(helper, words[real[sent.index(test["pattern"][0].upper())]])
        expect(page.locator("#toast")).to_contain_text(f"The order of {label} is now {real}.")
        assert orders() == expected
        assert booth.node.status()["test"] is None

    press(helper, "Start")
    expect(helper).to_contain_text("Step 1")
    press(page, "Stop")
    expect(helper.get_by_role("button", name="Red")).to_be_hidden()


def test_the_helper_finds_swapped_whites(booth):
    booth.run('[[outputs]]\nname = "cove"\ndriver = "virtual"\nchip = "ws2805"\npixels = 5\n')
    page = booth.open("settings", PHONE)
    helper = page.get_by_role("region", name="Colour order")
    press(helper, "Start")
    for step, (lit, seen) in enumerate(
        {"red": "Green", "green": "Red", "blue": "Blue", "warm": "Cold white"}.items(), 1
    ):
        expect(helper).to_contain_text(f"Step {step} of 4")
        assert booth.node.status()["test"]["pattern"] == lit
        press(helper, seen)
    expect(page.locator("#toast")).to_contain_text("The order of cove is now GRBCW.")


def test_a_node_with_no_file_says_where_it_keeps_one_restores_it_and_points_to_its_new_port(booth, tmp_path):
    booth.run(None)
    page = booth.open("settings")
    expect(page.get_by_role("region", name="Settings file")).to_contain_text("node.toml")
    chosen, picker = tmp_path / "chosen.toml", page.get_by_role("region", name="Settings file").locator("[type=file]")
    chosen.write_text(SETTINGS.replace('"50"', "0"))
    picker.set_input_files(chosen)
    expect(page.get_by_role("region", name="Settings file")).to_contain_text("outputs[1].pixels: 0 is out of range.")
    booth.excuse("422")

    chosen.write_bytes(SETTINGS.replace("\n", "\r\n").encode("utf-8-sig"))
    picker.set_input_files(chosen)
    press(page, "Replace")
    expect(page.get_by_role("button", name="Edit sign")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    assert download.value.path().read_text() == SETTINGS

    unfold(page, "web")
    field(page, "web.port").fill("8090")
    save(page, "from port 8080 to port 8090")
    page.get_by_role("link", name="Go there").click()
    expect(page).to_have_url("http://127.0.0.1:8090/#settings")
    expect(page.get_by_role("button", name="Edit sign")).to_be_visible()
    booth.excuse("net::ERR_CONNECTION_REFUSED")
