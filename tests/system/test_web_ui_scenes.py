"""Making and playing scenes through the web UI, in real Chromium."""

import base64
import json
import re

from playwright.sync_api import expect

from tests.support.browser import CODE, MARKUP, MISFITS, PHONE, press, region, save, saved
from tests.support.packets import sacn_data
from tests.support.waiting import wait_for

OUTPUT = """
[[outputs]]
name = "bar"
driver = "virtual"
chip = "ws2812b"
gamma = 1
strings = [{ name = "shelf", pixels = 2 }, { name = "counter", pixels = 2 }]
"""
TWO = """
[[scenes]]
name = "Deep red"
colours = ["red"]

[[scenes]]
name = "Late, slow"
effect = "Colour_Cycle"  # as people write it
speed = 0.33
"""
USES = """
[shows]
idle = "deep red"

[staff]
tiles = ["Deep red", "Late, slow"]

[scene_channel]
sacn_universe = 9
scenes = ["Deep red"]

[[playlists]]
name = "night"
items = [{ play = "Deep red", seconds = 5 }]

[[schedule]]
play = "Deep red"
start = "17:00"
end = "18:00"
enabled = false
"""
RED, BLUE = [255, 0, 0], [0, 0, 255]
SWEEP = """slider => {
    for (let level = 100; level >= 0; level--)
        Object.assign(slider, { value: level }).dispatchEvent(new Event("input"));
}"""


def shows(booth, levels):
    wait_for(lambda: list(base64.b64decode(booth.api("GET", "preview")["outputs"][0]["rgb"])) == levels, f"{levels}")


def test_a_new_user_has_warm_light_at_power_on_and_three_tiles_for_staff(booth):
    booth.run(OUTPUT)
    page = booth.open("scenes", PHONE, code=None)
    press(page, "Begin from Warm white")
    page.get_by_label("Access code", exact=True).fill(CODE)
    press(page, "Continue")
    expect(page.get_by_role("checkbox", name="At power-on")).to_be_checked()
    page.get_by_label("Temperature").fill("2400")
    expect(page.get_by_label("Speed")).to_be_hidden()
    assert page.evaluate(MISFITS) == []
    save(page)
    expect(region(page, "In control")).to_contain_text("Warm whitePlays while nothing else does")

    for name, effect in ((MARKUP, "Chase"), ("Dinner", "Candle"), ("Cleaning", "Solid")):
        press(page, "New scene")
        page.get_by_label("Name", exact=True).fill(name)
        page.get_by_role("radio", name=effect).check()
        save(page)
    press(page, "Choose tiles…")
    page.get_by_label("All scenes and playlists").uncheck()
    page.get_by_role("checkbox", name="Cleaning").uncheck()
    save(page)
    assert page.evaluate(MISFITS) == []
    assert page.locator("main img[src=x]").count() == 0
    assert saved(booth)["scenes"][0] == {"name": "Warm white", "colours": ["2400K"]}
    assert saved(booth)["shows"] == {"idle": "Warm white"}
    assert saved(booth)["staff"] == {"tiles": ["Warm white", MARKUP, "Dinner"]}

    press(page, "Play Dinner")
    expect(page.get_by_role("button", name="Play Dinner")).to_have_attribute("aria-current", "true")
    with booth.sending(lambda frame: [sacn_data(1, bytes(12), frame % 256, name=b"Desk")]):
        expect(region(page, "In control")).to_contain_text("Desk from 127.0.0.1It is in control. Dinner comes back")
    press(page, "Stop")
    wait_for(lambda: booth.api("GET", "status")["control"] == "Warm white", "the idle scene")
    booth.api("PUT", "lock", {"on": True})
    expect(page.get_by_role("button", name="Edit Dinner")).to_be_disabled()
    expect(page.get_by_role("button", name="New scene")).to_be_disabled()


def test_the_preview_follows_edits_writes_nothing_and_goes_back(booth):
    booth.run(OUTPUT + TWO + '[shows]\nidle = "Deep red"\n')
    page, before, sent = booth.open("scenes"), booth.file.read_text(), []
    page.clock.install()
    page.on("request", lambda request: request.url.endswith("/preview") and sent.append(request.method))
    press(page, "Edit Deep red")
    press(page, "Blue")
    shows(booth, BLUE * 4)
    press(page, "Add a look for some strings")
    page.get_by_label("Name, hex").fill("lime")
    shows(booth, BLUE * 2 + [0, 255, 0] * 2)

    sent.clear()
    page.get_by_label("Level", exact=True).evaluate(SWEEP)
    shows(booth, BLUE * 2 + [0] * 6)
    assert len(sent) <= 3
    with page.expect_request("**/preview"):
        page.clock.fast_forward(5000)

    booth.excuse("422")
    page.get_by_label("Name, hex").fill("ornage")
    page.keyboard.press("Tab")
    expect(page.get_by_label("Name, hex")).to_have_accessible_description(re.compile("Did you mean orange"))
    press(page, "Cancel")
    shows(booth, RED * 4)

    press(page, "Edit Deep red")
    press(page, "Blue")
    shows(booth, BLUE * 4)
    page.goto("about:blank")
    shows(booth, RED * 4)
    assert booth.file.read_text() == before


def test_a_scene_is_renamed_everywhere_copied_moved_and_deleted_only_when_unused(booth):
    booth.run(OUTPUT + TWO + USES)
    page, before = booth.open("scenes"), saved(booth)
    booth.excuse("422")
    press(page, "Edit Deep red")
    name = page.get_by_label("Name", exact=True)
    name.fill("NIGHT")
    press(page, "Save")
    expect(name).to_have_accessible_description(re.compile("has this name too"))
    name.fill("Ruby")
    save(page)
    assert saved(booth) == json.loads(re.sub("[Dd]eep red", "Ruby", json.dumps(before)))

    press(page, "Edit Ruby")
    press(page, "Delete…")
    question = page.get_by_role("dialog", name="Delete it?")
    expect(question).to_contain_text("used by the schedule, the playlist night and the scene channel")
    press(page, "Delete")
    expect(question.get_by_role("alert")).not_to_be_empty()
    question.get_by_role("button", name="Cancel").click()
    press(page, "Cancel")

    press(page, "Duplicate Late, slow")
    save(page)
    press(page, "Reorder…")
    page.get_by_role("button", name="Move up: Late, slow 2").focus()
    for _ in range(3):
        page.keyboard.press("Enter")
    save(page)
    press(page, "Edit Late, slow")
    press(page, "Delete…")
    press(page, "Delete")
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert saved(booth)["scenes"] == [
        before["scenes"][1] | {"name": "Late, slow 2"},
        {"name": "Ruby", "colours": ["red"]},
    ]
    assert saved(booth)["staff"] == {"tiles": ["Ruby"]}


def test_a_captured_scene_keeps_its_levels_through_edits(booth):
    booth.run(OUTPUT)
    page, picture = booth.open("scenes", PHONE), [*RED, *BLUE, *BLUE, *RED]
    with booth.sending(lambda frame: [sacn_data(1, bytes(picture), frame % 256)]):
        shows(booth, picture)
        press(page, "Keep what is on now…")
        page.keyboard.type("Designer")
        page.keyboard.press("Enter")
        expect(region(page, "Scenes")).to_contain_text("DesignerCaptured")
    looks = saved(booth)["scenes"][0]["looks"]
    press(page, "Edit Designer")
    page.get_by_label("Level", exact=True).fill("40")
    press(page, "Give all looks this level")
    shows(booth, [level * 102 // 255 for level in picture])
    page.get_by_label("Fade in").fill("2,5")
    save(page)
    assert saved(booth)["scenes"] == [
        {"name": "Designer", "fade_s": 2.5, "looks": [each | {"level": 40} for each in looks]}
    ]


def test_scenes_stand_on_the_shows_page_and_their_names_survive_the_settings_form(booth):
    booth.run(OUTPUT + TWO + '[staff]\ntiles = ["Late, slow"]\n')
    page, scenes = booth.open("shows"), saved(booth)["scenes"]
    expect(page.get_by_label("What to play")).to_contain_text("Deep red")
    press(page, "New playlist")
    press(page, "Add Deep red")
    save(page)
    assert saved(booth)["playlists"][0]["items"] == [{"play": "Deep red", "seconds": 60}]
    press(page, "Add to the schedule")
    page.get_by_role("dialog").get_by_role("combobox", name="Play").select_option("Deep red")
    save(page)
    assert saved(booth)["schedule"][0]["play"] == "Deep red"

    page.get_by_role("link", name="Settings").click()
    page.get_by_text("All other settings").click()
    page.locator('[id="set.staff:summary"]').click()
    tiles = page.locator('[id="set.staff.tiles"]')
    expect(tiles).to_have_value('["Late, slow"]')
    for typed, names in (('["Late, slow", "Deep red"]', ["Late, slow", "Deep red"]), ("Deep red,", ["Deep red"])):
        tiles.fill(typed)
        press(page, "Save")
        expect(page.get_by_role("button", name="Save", exact=True)).to_be_hidden()
        assert saved(booth)["staff"] == {"tiles": names}
    assert saved(booth)["scenes"] == scenes


def test_a_broker_a_button_and_the_scene_channel_are_set_up(booth):
    booth.run(OUTPUT + TWO)
    page = booth.open("scenes", PHONE)
    press(page, "Connect…")
    for label, text in {"Broker": "127.0.0.1", "User name": "bar", "Password": "s3cret "}.items():
        page.get_by_label(label, exact=True).fill(text)
    save(page)
    expect(region(page, "MQTT")).to_contain_text("Not connected")
    expect(region(page, "MQTT").locator(".problem")).to_contain_text("127.0.0.1")
    assert saved(booth)["mqtt"] == {"host": "127.0.0.1", "username": "bar"}
    assert booth.api("GET", "mqtt")["password_set"]

    press(page, "Add a button…")
    page.get_by_label("GPIO", exact=True).fill("17")
    page.get_by_role("combobox", name="Action").select_option("hold")
    save(page)
    assert saved(booth)["buttons"] == [{"gpio": 17, "action": "hold", "play": "Deep red"}]
    page.get_by_label("sACN universe").fill("9")
    page.keyboard.press("Enter")
    expect(region(page, "Scene channel")).to_contain_text("Level 1 is Deep red and 2 is Late, slow.")
    assert page.evaluate(MISFITS) == []
