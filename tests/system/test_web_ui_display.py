"""The display, its tests and Arrange, in real Chromium."""

import base64

import pytest
import tomlkit
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, MARKUP, MISFITS, PHONE, press, region, save, saved
from tests.support.packets import ddp_data
from tests.support.waiting import wait_for

WORD = ["#..#.###", "#..#..#.", "####..#.", "#..#..#.", "#..#..#.", "#..#.##."]  # no mirror or turn keeps it
MARGIN_PX = 22  # around the props
WIDE, HIGH = len(WORD[0]), len(WORD)
# A canvas as rows of # and dots, read at the middle of each cell of the box that is drawn on.
READ = """(canvas, [wide, high]) => {
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let [left, top, right, bottom] = [Infinity, Infinity, 0, 0];
    for (let at = 0; at < data.length / 4; at++) {
        if (!data[4 * at + 3]) continue;
        const [x, y] = [at % width, Math.floor(at / width)];
        [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
    }
    const inset = width > wide ? 14 : 0; // the radius of the largest dot
    const middle = (from, to, n, of) => Math.round(from + inset + ((to - from - 2 * inset) * n) / (of - 1));
    const isLit = (x, y) => data[4 * (middle(top, bottom, y, high) * width + middle(left, right, x, wide))] > 90;
    const row = (y) => Array.from({ length: wide }, (_, x) => (isLit(x, y) ? "#" : ".")).join("");
    return Array.from({ length: high }, (_, y) => row(y));
}"""
ROWS = [[(x, y) for x in range(WIDE)] for y in range(HIGH)]
COLUMNS = [[(x, y) for y in range(HIGH)] for x in range(WIDE)]


def snaked(strands):
    return [cell for number, each in enumerate(strands) for cell in each[:: -1 if number % 2 else 1]]


def settings(props, *outputs):
    tables = [{"name": f"port {n}", "driver": "virtual", "chip": "ws2812b"} | each for n, each in enumerate(outputs, 1)]
    return tomlkit.dumps({"outputs": tables} | ({"props": props} if props else {}))


def levels(booth):
    """For each output, whether each pixel is lit."""
    pictures = (base64.b64decode(each["rgb"]) for each in booth.api("GET", "preview")["outputs"])
    return ["".join("#" if any(rgb[at : at + 3]) else "." for at in range(0, len(rgb), 3)) for rgb in pictures]


def test_a_matrix_that_is_sent_a_word_shows_that_word(booth):
    whole, by_rows = {"pixels": WIDE * HIGH, "prop": "sign"}, [cell for row in ROWS for cell in row]
    wirings = [  # the prop's keys, its strings, and the cell of each pixel that is sent
        ({}, [whole], snaked(ROWS)),
        (
            {"start": "bottom right", "strands": "columns", "strand_pixels": HIGH},
            [whole],
            snaked([each[::-1] for each in COLUMNS[::-1]]),
        ),
        (
            {"strands_per_string": 3},
            [whole | {"pixels": 24, "prop_start": start, "leading_nulls": 2} for start in (25, 1)],
            snaked(ROWS[3:]) + snaked(ROWS[:3]),
        ),
        ({"wiring": "straight"}, [whole | {"zigzag": WIDE, "reverse": True}], by_rows),
        ({"wiring": "straight", "rotation": 180}, [whole], by_rows[::-1]),
        (None, [{"pixels": WIDE * HIGH, "zigzag": WIDE}], by_rows),
        (None, [{"pixels": WIDE * HIGH, "zigzag": WIDE, "reverse": True}], by_rows),
    ]
    booth.run(settings([], {"pixels": 1}))
    for keys, outputs, cells in wirings:
        sign = {"name": "sign", "shape": "matrix", "width": 70, "height": 50, "strand_pixels": WIDE}
        document = tomlkit.loads(settings([] if keys is None else [sign | keys], *outputs)).unwrap()
        booth.api("PATCH", "config", [{"path": [key], "value": document.get(key)} for key in ("outputs", "props")])
        page = booth.open()
        picture = b"".join(b"\x28\0\0" if WORD[y][x] == "#" else bytes(3) for x, y in cells)  # a dim red
        canvas = page.get_by_role("img", name="Preview of port 1" if keys is None else "The props where they stand")
        with booth.sending(lambda _, picture=picture: [ddp_data(0, picture, push=True)], port=4048):
            wait_for(lambda canvas=canvas: canvas.evaluate(READ, [WIDE, HIGH]) == WORD, f"the word on {keys} {outputs}")
        page.close()


def test_a_tap_tests_a_prop_across_its_ports_and_a_walk_tells_its_pixel(booth):
    first = {"strings": [{"name": "roof", "pixels": 2}, {"name": "left", "pixels": 3, "prop": MARKUP}]}
    booth.run(settings([{"name": MARKUP, "height": 0}], first, {"pixels": 3, "prop": MARKUP}, {"pixels": 1}))
    page = booth.open(size=PHONE)
    expect(page.get_by_role("group", name="Frame rate").first).to_contain_text("No frames")
    expect(page.locator(".stage .names")).to_have_text(MARKUP)
    page.get_by_role("img", name="The props where they stand").tap()
    wait_for(lambda: levels(booth) == ["..###", "###", "."], "the prop to light")
    expect(page.get_by_role("button", name=f"Test {MARKUP}")).to_have_attribute("aria-pressed", "true")
    assert booth.api("GET", "status")["test"]["outputs"] == ["port 1", "port 2"]

    page.get_by_label("A tap on a prop tests it with").select_option("Walk")
    press(page, "Hold")
    walk = page.get_by_role("group", name="Walk")
    expect(walk).to_contain_text("Walk on")
    booth.api("PUT", "test", {"pattern": "walk", "strings": [MARKUP], "pixel": 5})
    expect(walk).to_contain_text("Pixel 5 is pixel 2 of port 2")
    assert levels(booth) == [".....", ".#.", "."]
    stage, ring = (page.locator(each).bounding_box() for each in (".stage", ".stage .ring"))
    along_px = ring["x"] + ring["width"] / 2 - stage["x"] - MARGIN_PX
    assert along_px / (stage["width"] - 2 * MARGIN_PX) == pytest.approx(4 / 5, abs=0.01)  # the fifth of six
    expect(page.locator(".stage .chosen")).to_have_text(MARKUP)
    press(page, "One pixel back")
    expect(walk).to_contain_text("Pixel 4 is pixel 1 of port 2")
    assert page.evaluate(MISFITS) == []

    press(page, "Test roof")
    wait_for(lambda: booth.api("GET", "status")["test"]["outputs"] == ["port 1"], "the string's test")
    expect(page.get_by_role("button", name="Test roof")).to_have_attribute("aria-pressed", "true")
    press(page, "Test roof")
    wait_for(lambda: booth.api("GET", "status")["test"] is None, "the test to end")


def drag(page, name, right_px, down_px):
    box = page.get_by_role("button", name=name).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    way = [{"x": x + right_px * step / 3, "y": y + down_px * step / 3} for step in range(4)]
    if page.viewport_size == PHONE["viewport"]:
        touch = page.context.new_cdp_session(page)
        for kind, points in (("Start", way[:1]), *(("Move", [each]) for each in way[1:]), ("End", [])):
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    else:
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(**way[-1], steps=3)
        page.mouse.up()


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_props_are_arranged_by_hand_and_saved_once(booth, size):
    booth.run("# Our rig\n" + settings([], {"pixels": 30}, {"pixels": 20}))
    page, before = booth.open(size=size), booth.file.read_text()
    shape, which = (page.get_by_role("combobox", name=each, exact=True) for each in ("Shape", "Prop"))

    press(page, "Arrange")
    shape.select_option("Star")
    expect(page.get_by_label("Points")).to_be_visible()
    press(page, "Cancel")
    press(page, "Arrange")
    expect(shape).to_have_value("")
    shape.select_option("Arch")
    page.get_by_label("Name").fill("Gate")
    page.keyboard.press("Enter")
    page.get_by_label("Arches").fill("many")
    page.keyboard.press("Enter")
    booth.excuse("status of 4")
    expect(page.get_by_role("alert").first).to_contain_text("is not a number")
    which.select_option("port 2")
    shape.select_option("Gate")
    expect(page.get_by_text("50 pixels on port 1 and port 2.")).to_be_visible()
    drag(page, "Move, with", 20, 0)
    drag(page, "Resize", -30, 0)
    drag(page, "Rotate", 30, 0)
    page.get_by_role("button", name="Move, with").press("Shift+ArrowDown")
    assert booth.file.read_text() == before
    save(page)

    [gate] = saved(booth)["props"]
    assert (gate["name"], gate["shape"], gate["height"]) == ("Gate", "arch", 50)
    assert [gate["y"] > 0, 50 < gate["width"] < 100, 0 < gate["rotation"] < 45] == [True] * 3
    assert gate["x"] - (gate["width"] - 100) / 2 > 1  # more than the resizing has moved it
    assert [(each["prop"], each["prop_start"]) for each in saved(booth)["outputs"]] == [("Gate", 1), ("Gate", 31)]
    expect(region(page, "Display").get_by_role("button", name="Test Gate")).to_be_visible()

    press(page, "Arrange")
    shape.select_option("None")
    save(page)
    assert saved(booth) == tomlkit.loads(before).unwrap()
