"""An xLights show, imported in a real browser."""

import base64
import struct

import pytest
from playwright.sync_api import expect

from tests.support.browser import COUNT_TAPS, DESKTOP, MARKUP, MISFITS, PHONE, press, region, saved
from tests.support.packets import ddp_data
from tests.support.plugged_pico import DEVICE, plugged_pico
from tests.support.waiting import wait_for
from tests.support.xlights_show import GARDEN_PIXELS, LAYOUT, NETWORKS, picked, show

DROP = """(files) => { const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true })) }"""


def pick(page, files):
    with page.expect_file_chooser() as chooser:
        press(page, "Choose the show's files…")
    chooser.value.set_files(picked(files))


def choose_controller(page, place):
    page.get_by_label("This node is the controller").select_option(str(place))


def port_rows(page):
    return page.get_by_role("list", name="Ports").get_by_role("listitem")


def test_eight_ports_go_on_a_pico_in_their_real_shapes_in_five_taps(booth, tmp_path):
    with plugged_pico(tmp_path) as (board, options):
        booth.run(None, **options)
        page = booth.open(size=PHONE)
        page.evaluate(COUNT_TAPS)
        pick(page, show())
        choose_controller(page, 0)
        expect(port_rows(page)).to_have_count(8)
        expect(page.get_by_role("dialog")).to_contain_text("Flood It has no port.")
        assert page.evaluate(MISFITS) == []
        press(page, "Choose hardware…")
        press(page, "Use 8 ports")
        expect(port_rows(page).last).to_contain_text("Pico lane 8, WS2811")
        press(page, "Apply")
        expect(page.get_by_text("The show is imported.")).to_be_visible()
        assert page.evaluate("taps") + 1 == 5  # and one for the controller, in a list that the browser draws

        settings = booth.api("GET", "config")
        assert [(each["device"], each["lane"]) for each in settings["outputs"]] == [(DEVICE, n) for n in range(1, 9)]
        props = {each["prop"]["name"]: each for each in booth.api("GET", "layout")["props"]}
        shapes = ["line", "icicles", "tree", "star", "arch", "arch", "window frame", "matrix", "circle"]
        assert [each["prop"]["shape"] for each in props.values()] == shapes
        assert [each["output"] for each in props["Tree"]["strings"]] == ["port 2", "port 3"]
        ring = struct.iter_unpack("<2f", base64.b64decode(props["Wreath"]["strings"][0]["points"]))
        assert [abs(complex(*each)) for each in ring] == pytest.approx([0.5] * 36, abs=0.01)

        # Each port's last pixel is white.
        frame = b"".join(bytes(3 * pixels - 3) + b"\xff" * 3 for pixels in GARDEN_PIXELS)
        wanted = [bytes(3 * pixels - 3) + b"\xff" * 3 for pixels in GARDEN_PIXELS]
        packets = [ddp_data(at, frame[at : at + 1440], push=at > 0) for at in (0, 1440)]
        with booth.sending(lambda _: packets, port=4048):
            wait_for(lambda: [board.wire(n)[-1:] for n in range(1, 9)] == [[each] for each in wanted], "the picture")
        page.close()
        booth.node.stop()


OWN = """# Our garage
node.name = "garage"
outputs = [{ name = "eaves", driver = "virtual", chip = "ws2812b", strings = [{ name = "old", pixels = 5 }] }]
scenes = [{ name = "Warm", colours = ["#ffa040"], strings = ["old"] }]
"""


def test_66_models_get_ports_by_three_numbers_and_only_apply_changes_anything(booth):
    booth.run(OWN)
    page, files = booth.open("settings", DESKTOP), show(stake=MARKUP)
    booth.excuse("422")
    pick(page, {"xlights_networks (1).xml": files[NETWORKS]})
    expect(page.get_by_text(f"Now choose {LAYOUT} too.")).to_be_visible()
    pick(page, {LAYOUT: files[LAYOUT][:-9]})
    expect(region(page, "Import an xLights show").get_by_role("alert")).to_contain_text("This is not whole XML")

    page.evaluate(DROP, {name: content.decode() for name, content in files.items()})
    press(page, "Give ports…")  # the controller has the node's name
    for model, port in ((1, 1), (45, 3), (23, 2)):
        page.get_by_label(f"Port of {MARKUP} {model}", exact=True).fill(str(port))
    expect(page.get_by_text("66 of 66 models on 3 ports.")).to_be_visible()
    press(page, "Use these ports")
    expect(port_rows(page)).to_have_count(3)
    expect(page.get_by_role("list", name="Notes")).to_contain_text(f'In scene "Warm", "old" is now "{MARKUP} 1".')
    assert booth.file.read_text() == OWN

    booth.excuse("412")
    booth.api("PATCH", "config", [{"path": ["outputs", 0, "brightness"], "value": 40}])
    press(page, "Apply")
    expect(page.get_by_text("Someone has changed the node's settings meanwhile.")).to_be_visible()
    press(page, "Apply")
    expect(page.get_by_text("The show is imported.")).to_be_visible()
    outputs = saved(booth)["outputs"]
    assert [(each["name"], len(each["strings"])) for each in outputs] == [("eaves", 22), ("port 2", 22), ("port 3", 22)]
    assert (outputs[0]["brightness"], outputs[2]["strings"][-1]["start_channel"]) == (40, 65 * 30 + 1)
    assert booth.file.read_text().startswith('# Our garage\nnode.name = "garage"')

    page.get_by_role("link", name="Watch").click()
    page.get_by_text("First, add pixelnode to xLights").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download pixelnode.xcontroller").click()
    assert b'<Vendor Name="pixelnode">' in download.value.path().read_bytes()
