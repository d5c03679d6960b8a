"""Making and running a show through the web UI, in real Chromium."""

from playwright.sync_api import expect

from tests.support.browser import DESKTOP, MARKUP, MISFITS, PHONE, press, region, save, saved
from tests.support.packets import sacn_data
from tests.support.sequences import fseq, numbered
from tests.support.waiting import wait_for

OUTPUT = """
[[outputs]]
name = "porch"
driver = "virtual"
chip = "ws2812b"
pixels = 10
"""
EVENING = '[[playlists]]\nname = "evening"\nitems = ["a.fseq", "b.fseq"]\n'
TWO_MINUTES = fseq(numbered(30, 1200), 100, block_frames=100)
ODD_NAME = "<img src=x> & Ö #1 100%.fseq"
DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def run(booth, folder, settings=""):
    (folder / "shows").mkdir()
    for name in ("a.fseq", "b.fseq"):
        (folder / "shows" / name).write_bytes(TWO_MINUTES)
    booth.run(OUTPUT + settings)


def middle(locator):
    box = locator.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


def test_files_are_picked_dropped_refused_cancelled_fetched_and_deleted(booth, tmp_path):
    booth.run(OUTPUT)
    page = booth.open("shows", PHONE)
    expect(region(page, "Now playing")).to_contain_text("Add a sequence")
    picked = {ODD_NAME: fseq(numbered(30, 80), media="C:\\Show\\tune.mp3"), "cut.fseq": TWO_MINUTES[:-50]}
    booth.excuse("status of 4")
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in picked.items()]
    page.locator("input[multiple]").set_input_files(chosen)
    listed, coming = page.get_by_role("list", name="On the node"), page.get_by_role("list", name="Uploads")
    expect(listed).to_contain_text(f"{ODD_NAME}0:02 · 40 fps · 30 channels")
    expect(listed).to_contain_text("silent: tune.mp3 is missing")
    expect(coming.get_by_role("alert")).to_contain_text("Not added.")
    assert page.evaluate(MISFITS) == []
    assert page.locator("main img").count() == 0
    press(page, "Close cut.fseq")

    page.route("**/slow.fseq", lambda route: None)
    with page.expect_request("**/slow.fseq"):
        page.evaluate(DROP, ["slow.fseq", list(picked[ODD_NAME])])
    page.evaluate(DROP, ["tune.mp3", list(b"ID3" + bytes(200))])
    press(page, "Cancel slow.fseq")
    expect(listed).to_contain_text("with tune.mp3")
    expect(coming).to_be_hidden()

    with page.expect_download() as download:
        page.get_by_role("link", name=f"Download {ODD_NAME}").click()
    assert download.value.path().read_bytes() == picked[ODD_NAME]
    press(page, f"Delete {ODD_NAME}")
    press(page, "Delete")
    expect(listed.get_by_role("listitem")).to_have_count(1)
    assert [each.name for each in (tmp_path / "shows").iterdir()] == ["tune.mp3"]


def test_a_playlist_is_made_by_finger_mouse_and_keyboard_and_a_new_name_is_followed(booth, tmp_path):
    run(booth, tmp_path, '[shows]\nidle = "Playlist 1"\n')
    page = booth.open("shows", PHONE)
    expect(region(page, "Files")).to_contain_text("b.fseq")
    press(page, "New playlist")
    booth.excuse("422")
    press(page, "Save")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("Add a sequence")
    for name in ("a", "b", "Pause", "a"):
        press(page, f"Add {name}")
    page.get_by_label("Seconds: Pause").fill("2.5")
    assert page.evaluate(MISFITS) == []
    items, lead_in = (page.get_by_role("list", name=each, exact=True) for each in ("Items", "Lead-in"))
    lead_in.scroll_into_view_if_needed()
    finger = page.context.new_cdp_session(page)
    path = {"touchStart": [middle(items.locator(".grip").nth(1))], "touchMove": [middle(lead_in)], "touchEnd": []}
    for kind, points in path.items():
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(lead_in).to_contain_text("b")
    items.get_by_role("button", name="Move down: Pause").focus()
    for _ in range(2):
        page.keyboard.press("Enter")
    expect(page.get_by_role("dialog").get_by_role("status")).to_have_text("Pause: Lead-out, 1 of 1")
    page.get_by_label("Shuffle").check()
    save(page)
    made = {"lead_in": ["b.fseq"], "items": ["a.fseq"] * 2, "lead_out": [{"seconds": 2.5}], "shuffle": True}
    assert saved(booth)["playlists"] == [{"name": "Playlist 1", **made}]
    expect(region(page, "Playlists")).to_contain_text("4 items · 6:03 · shuffled")

    page = booth.open("shows", DESKTOP)
    expect(region(page, "Files")).to_contain_text("b.fseq")
    press(page, "Edit Playlist 1")
    grip = page.get_by_role("list", name="Sequences").locator(".grip").nth(1)
    grip.drag_to(page.get_by_role("list", name="Items", exact=True))
    page.get_by_role("dialog").get_by_label("Name").fill(MARKUP)
    save(page)
    assert saved(booth)["playlists"] == [made | {"name": MARKUP, "items": ["a.fseq", "b.fseq", "a.fseq"]}]
    assert saved(booth)["shows"] == {"idle": MARKUP}
    expect(region(page, "Now playing")).to_contain_text(MARKUP)
    assert page.locator("main script, main img").count() == 0


def test_a_row_from_sunset_asks_for_the_place_and_what_is_left_alone_stays_as_written(booth, tmp_path):
    run(booth, tmp_path, '[[schedule]]\nplay = "b.fseq"\nstart = "9 p.m."\nend = "1:30"\nlast_day = "Jan 6 2999"\n')
    page = booth.open("shows", PHONE | {"timezone_id": "America/Lima"})
    card = region(page, "Schedule")
    expect(card).to_contain_text("21:00 to 01:30 · every day · until 6 Jan 2999")
    expect(card.get_by_role("list", name="The week").get_by_text("21:00–01:30 b")).to_have_count(7)
    press(page, "Use America/Lima")
    expect(card).to_contain_text("(America/Lima)")

    press(page, "Add to the schedule")
    dialog = page.get_by_role("dialog")
    dialog.get_by_role("combobox", name="Play").select_option("a.fseq")
    dialog.get_by_role("combobox", name="Start", exact=True).select_option("sunset")
    dialog.get_by_label("Start: minutes").fill("15")
    dialog.get_by_label("Mon", exact=True).uncheck()
    dialog.get_by_label("First day").fill("2027-01-01")
    dialog.get_by_label("Latitude and longitude").fill("12,05")
    assert page.evaluate(MISFITS) == []
    press(page, "Save")
    expect(dialog.get_by_role("alert")).to_contain_text("That is no place.")
    dialog.get_by_label("Latitude and longitude").fill("""12°03'00"S 77°01'48"W""")
    save(page)
    days = ["tue", "wed", "thu", "fri", "sat", "sun"]
    row = {"play": "a.fseq", "start": "sunset-15", "end": "22:00", "days": days, "first_day": "01-01"}
    assert saved(booth)["shows"] == {"timezone": "America/Lima", "latitude": -12.05, "longitude": -77.03}

    card.get_by_role("button", name="Move up: a").click()
    expect(card.get_by_role("list", name="Rows").get_by_role("listitem").first).to_contain_text("15 min before sunset")
    card.get_by_role("button", name="Edit: b").click()
    dialog.get_by_role("combobox", name="At the end").select_option("after_item")
    save(page)
    old = {"play": "b.fseq", "start": "9 p.m.", "end": "1:30", "last_day": "Jan 6 2999"}
    assert saved(booth)["schedule"] == [row, old | {"stop": "after_item"}]
    card.get_by_role("button", name="Edit: b").click()
    press(page, "Delete…")
    press(page, "Delete")
    expect(dialog).to_have_count(0)
    assert saved(booth)["schedule"] == [row]


def test_a_leader_shows_how_far_each_follower_is_and_what_it_lacks(booth, tmp_path):
    run(booth, tmp_path)
    page = booth.open("shows", PHONE)
    card = region(page, "MultiSync")
    card.get_by_role("combobox", name="This node").select_option("lead")
    expect(card).to_contain_text("No follower has answered")
    follower = {"name": MARKUP, "address": "10.0.0.2", "item": "a.fseq", "error_ms": -1.26, "age_s": 0, "problem": None}
    followers = [follower, follower | {"error_ms": None, "problem": "It lacks a.fseq."}, follower | {"age_s": 9}]
    status = booth.api("GET", "status")
    status["multisync"]["followers"] = followers
    page.route("**/status", lambda route: route.fulfill(json=status))
    expect(card.get_by_role("listitem")).to_contain_text([f"{MARKUP}1.3 ms behind", "It lacks", "Silent for 9 s"])


def test_the_transport_a_console_that_takes_over_a_recording_and_the_lock(booth, tmp_path):
    run(booth, tmp_path, EVENING)
    page = booth.open("shows", PHONE)
    playing = region(page, "Now playing")
    press(page, "Play evening")
    expect(playing).to_contain_text("Playlist evening · Started by hand")
    press(page, "Next")
    expect(playing.get_by_role("heading")).to_have_text("b")
    press(page, "Pause")
    playing.get_by_label("Position").fill("75")
    wait_for(lambda: booth.api("GET", "status")["playback"]["position_s"] == 75, "the seek")
    expect(playing).to_contain_text("1:152:00")
    assert page.evaluate(MISFITS) == []
    page.get_by_role("link", name="Watch").click()
    expect(page.get_by_role("status", name="Verdict")).to_contain_text("The node has paused b by itself")
    expect(page.get_by_text("Point your sender here")).to_be_hidden()
    page.get_by_role("link", name="Shows").click()

    with booth.sending(lambda frame: [sacn_data(1, bytes([frame % 256]) * 30, frame % 256, name=b"Desk")]):
        expect(playing).to_contain_text("Desk has taken over")
        region(page, "Recording").get_by_label("Name").fill("take")
        press(page, "Record")
        wait_for(lambda: (booth.api("GET", "status")["recording"] or {}).get("seconds"), "a recorded frame")
        press(page, "Stop recording")
    expect(region(page, "Files")).to_contain_text("take.fseq")

    booth.excuse("422")
    volume = page.get_by_label("Volume")
    volume.fill("150")
    volume.press("Enter")
    expect(volume).to_have_attribute("aria-invalid", "true")
    volume.fill("80")
    volume.press("Enter")
    expect(volume).to_have_attribute("aria-invalid", "false")
    assert saved(booth)["shows"] == {"volume": 80}

    booth.api("PUT", "lock", {"on": True})
    for name in ("Add files…", "Delete a.fseq", "Edit evening", "New playlist", "Add to the schedule", "Record"):
        expect(page.get_by_role("button", name=name, exact=True)).to_be_disabled()
    expect(volume).to_be_disabled()
    press(page, "Play")
    press(page, "Stop after this item")
    expect(playing).to_contain_text("Stops after this item")
    press(page, "Stop now")
    expect(playing).to_contain_text("Nothing is playing")
