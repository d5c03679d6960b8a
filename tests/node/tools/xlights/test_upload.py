"""Discover and Upload Output on a running node, by the stand-in for xLights."""

import socket
import tomllib
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.app.uploads import Uploads
from node.base.errors import Refused
from node.cli import main
from node.tools.xlights.upload import read_upload
from protocols import fpp
from tests.support import xlights
from tests.support.console import split
from tests.support.packets import art_dmx, ddp_data, sacn_data
from tests.support.process import Node, Ports
from tests.support.strip import Strip, random_picture
from tests.support.xlights import Controller

VARIANT = xlights.variant_of(
    Path(__file__).parents[4] / "node/tools/xlights/pixelnode.xcontroller", "pixelnode", "pixelnode"
)
ROOF = {"n": "Roof", "sc": 1, "ec": 200}
ALLOWED = "allow_upload = true\n"


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def start(keys=ALLOWED, more=""):
            ports, strips = Ports.free(), [Strip(tmp_path, "gds5908", 100, bus=bus) for bus in range(2)]
            tables = ports.loopback_settings(keys).replace("[node]\n", '[node]\nname = "Bühne links"\n')
            outputs = strips[0].settings(current_ma=10, max_current_a=50) + strips[1].settings()
            node = stack.enter_context(Node(f"# Our rig\n{tables}{more}{outputs}", tmp_path))
            udp = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            return SimpleNamespace(
                node=node,
                ports=ports,
                strips=strips,
                udp=udp,
                upload=lambda controller: controller.upload(node.request, VARIANT),
                send=lambda protocol, packet: udp.sendto(packet, ("127.0.0.1", getattr(ports, protocol))),
                latest=lambda: node.status()["xlights"]["uploads"][0],
            )

        yield start


def test_discover_finds_one_named_controller_that_is_not_fpp_and_has_a_definition(start, tmp_path, capsys):
    rig = start()
    [(address, found)] = xlights.discover(rig.udp, "127.0.0.1", rig.ports, rig.node).items()
    assert (address, found["name"], found["type"], found["ranges"]) == ("127.0.0.1", "Bühne links", 0xC0, "0-599")
    assert main(["export", "xlights", "--to", str(tmp_path)]) == 0
    assert "xLights/controllers" in capsys.readouterr().out
    assert len(xlights.variant_of(tmp_path / "pixelnode.xcontroller", found["vendor"], found["model"]))
    assert [rig.node.request("GET", each)[0] for each in ("/api/system/info", "/api/fppd/multiSyncSystems")] == [
        404
    ] * 2


def test_discover_gives_the_controller_channels_to_send(start):
    rig = start()
    assert xlights.discover(rig.udp, "127.0.0.1", rig.ports, rig.node)["127.0.0.1"]["channels"] > 0


@pytest.mark.parametrize("chip", ["sk6812rgbw", "tm1814"])
def test_rgbw_on_one_port_is_uploaded_beside_rgb_on_another(start, chip):
    rig = start(more=f'[[outputs]]\nname = "bar"\ndriver = "virtual"\nchip = "{chip}"\npixels = 1\n')
    bar, arch = {"n": "Bar", "sc": 1, "ec": 2}, {"n": "Arch", "sc": 9, "ec": 1}
    assert rig.upload(Controller({1: [bar], 2: [arch]}, pixel_protocols={1: chip}))[0] == 200
    rig.send("ddp", ddp_data(0, bytes(range(1, 12)), push=True))
    rig.strips[0].wait_for(bytes([9, 10, 11]))
    assert rig.node.output("bar")["pixels"] == 2


def test_a_definition_that_was_edited_is_not_replaced(tmp_path, capsys):
    (edited := tmp_path / "pixelnode.xcontroller").write_text("mine")
    assert main(["export", "xlights", "--to", str(tmp_path)]) == 1
    assert "differs" in capsys.readouterr().err and edited.read_text() == "mine"


def test_a_taken_ping_port_is_a_finding_and_does_not_stop_the_node(tmp_path):
    ports = Ports.free()
    with socket.socket(type=socket.SOCK_DGRAM) as fppd:
        fppd.bind(("127.0.0.1", ports.ping))
        with Node(ports.loopback_settings() + Strip(tmp_path).settings(), tmp_path) as node:
            assert "ping_port" in [each["code"] for each in node.status()["findings"]]


@given(st.integers(0, 206), st.binary(min_size=1, max_size=9))
def test_only_a_whole_discover_is_answered(length, tail):
    whole = xlights.ping_discover()
    assert fpp.is_discover(whole)
    assert not any(map(fpp.is_discover, (whole[:length], whole + tail, whole[:8] + b"\0" + whole[9:])))


def test_every_uploaded_setting_reaches_the_wire_and_the_file_and_the_hardware_stays(start):
    rig = start()
    before = tomllib.loads(rig.node.file.read_text())["outputs"][0]
    arch = {"n": "Arch", "sc": 1004, "ec": 2, "st": "bgr", "r": True, "sn": 1, "en": 2, "gc": 2}
    star = {"n": "Star", "sc": 1001, "ec": 1, "b": 52}
    tree = {"n": "Tree", "sc": 1010, "ec": 1, "g": 2.05}
    assert rig.upload(Controller({1: [arch, star], 2: [tree]}, start_channel=1001))[0] == 200
    rig.send("ddp", ddp_data(1000, bytes([200, 100, 0, 1, 2, 3, 4, 5, 6, 255, 128, 0]), push=True))
    # The star has half the light, on a chip with its own gamma: 0.5 ** (1 / 2.2) of each level.
    rig.strips[0].wait_for(bytes([0, 0, 0, *[6, 5, 4] * 2, *[3, 2, 1] * 2, *[0] * 6, 146, 73, 0]))
    rig.strips[1].wait_for(bytes([255, 64, 0]))
    saved = rig.node.file.read_text()
    after = tomllib.loads(saved)["outputs"][0]
    assert saved.startswith("# Our rig\n") and [each["name"] for each in after["strings"]] == ["Arch", "Star"]
    assert all(after[key] == before[key] for key in ("name", "chip", "driver", "device", "current_ma", "max_current_a"))
    assert (
        rig.latest().items() >= {"accepted": True, "message": "3 strings, 6 pixels, on 2 of 2 ports, by DDP."}.items()
    )


@pytest.mark.parametrize(("mode", "protocol", "packet"), [("e1.31", "sacn", sacn_data), ("artnet", "artnet", art_dmx)])
@pytest.mark.parametrize("sizes", [(512, 512), (300, 300), (510, 90), (300, 510)])
def test_the_protocol_and_its_universes_are_taken_over(start, mode, protocol, packet, sizes):
    rig, picture = start(), random_picture(200)
    assert rig.node.change((["inputs", protocol, "enabled"], False)) == 200
    assert rig.upload(Controller({1: [ROOF]}, mode, universes=list(enumerate(sizes, 40))))[0] == 200
    parts = list(enumerate(split(picture, sizes[0]), 40))
    rig.strips[0].wait_for(picture, lambda: [rig.send(protocol, packet(*each, 0)) for each in parts])
    assert rig.strips[1].showing() == rig.strips[1].black, "a port with no model shows no other's"


def test_rgb_at_510_and_rgbw_at_512_are_uploaded_together_and_lit(start, tmp_path):
    bar, roof, levels = Strip(tmp_path, "sk6812rgbw", 1, bus=2), random_picture(200), random_picture(200, 1)
    rig = start(more=bar.settings())
    ports = {1: [{"n": "Bar", "sc": 1021, "ec": 150}], 2: [ROOF]}
    universes = [(3000, 510), (3001, 510), (3002, 512), (3003, 512)]
    assert rig.upload(Controller(ports, "e1.31", universes=universes, pixel_protocols={1: "sk6812rgbw"}))[0] == 200
    parts = list(enumerate([*split(roof, 510), *split(levels, 512)], 3000))
    bar.wait_for(levels, lambda: [rig.send("sacn", sacn_data(*each, 0)) for each in parts])
    rig.strips[0].wait_for(roof)


def test_the_same_upload_again_writes_nothing(start):
    rig = start()
    rig.upload(Controller({1: [ROOF]}))
    etag = rig.node.status()["settings"]["etag"]
    rig.upload(Controller({1: [ROOF]}))
    assert rig.node.status()["settings"]["etag"] == etag and "Nothing had to change" in rig.latest()["message"]


def test_uploads_are_refused_until_the_window_is_opened_with_the_code(start):
    rig, controller = start(""), Controller({1: [ROOF]})

    def window(on, **code):
        return rig.node.request("PUT", "/api/v1/xlights/window", {"on": on}, **code)[0]

    assert (window(True, code=None), rig.upload(controller)[0]) == (401, 403)
    assert "Allow uploads" in rig.latest()["notes"][0]
    assert "upload_refused" in [each["code"] for each in rig.node.status()["findings"]]
    assert (window(True), rig.upload(controller)[0]) == (200, 200)
    assert "upload_refused" not in [each["code"] for each in rig.node.status()["findings"]]
    assert (window(False), rig.upload(controller)[0]) == (200, 403)


def test_the_window_closes_after_ten_minutes_and_allow_upload_heeds_allowed_senders():
    uploads = Uploads()
    uploads.set_window(True, 1000)
    uploads.admit(False, False, 1599.9)
    uploads.admit(True, True, 1600)
    for allow_upload, is_allowed_sender in ((False, True), (True, False)):
        with pytest.raises(Refused):
            uploads.admit(allow_upload, is_allowed_sender, 1600)


def test_a_refused_upload_changes_nothing_and_its_reason_is_kept(start):
    rig = start(more="[dimmer]\nstart_channel = 2000\n")
    saved = rig.node.file.read_text()
    for controller, reason in (
        (Controller({}), "No model is on any"),
        (Controller({3: [ROOF]}), "on port 3, and the node's last is 2"),
        (Controller({1: [ROOF | {"st": "grbw"}]}), "has no white"),
        (Controller({1: [ROOF | {"st": "purple"}]}), "colour order"),
        (Controller({1: [ROOF | {"st": "p2ac"}]}), "one channel a light"),
        (Controller({1: [ROOF | {"ec": 10**6}]}), "pixel count"),
        (Controller({1: [ROOF | {"sc": 1900}]}), "the master dimmer"),
        (Controller({1: [ROOF]}, "e1.31", universes=[(1, 510)]), "runs past"),
        (Controller({1: [ROOF]}, "e1.31", universes=[(1, 90), (2, 510)]), "short universe"),
        (Controller({1: [ROOF | {"ec": 19_000, "sc": 3000}] * 2}), "20000 pixels and 256 strings at most"),
        (Controller({1: [ROOF]}, "artnet", universes=[(32766, 510), (32767, 510)]), "would not work"),
    ):
        assert rig.upload(controller)[0] == 422, reason
        assert not rig.latest()["accepted"] and reason in rig.latest()["message"] and rig.latest()["notes"][0]
    assert rig.node.request("POST", "/api/config", b"{", code=None)[0] == 400 and "not JSON" in rig.latest()["message"]
    rig.node.request("PUT", "/api/v1/lock", {"on": True})
    assert rig.upload(Controller({1: [ROOF]}))[0] == 423 and "locked" in rig.latest()["message"]
    assert rig.node.file.read_text() == saved and "Traceback" not in rig.node.log()


def test_a_page_of_another_site_cannot_upload(start):
    assert start().node.request("POST", "/api/config", {}, code=None, Origin="http://other.example")[0] == 403


def test_any_model_name_becomes_one_line_that_the_settings_take(start):
    rig = start()
    names = ['a\n[node]\nname = "x"', "", "\ud800", "x" * 500, "x" * 500]
    assert rig.upload(Controller({1: [ROOF | {"n": each} for each in names]}))[0] == 200
    strings = tomllib.loads(rig.node.file.read_text())["outputs"][0]["strings"]
    expected = ['a [node] name = "x"', "string", "string (2)", "x" * 63, "x" * 59 + " (2)"]
    assert [each["name"] for each in strings] == expected


_VALUES = st.none() | st.booleans() | st.integers(-1, 600) | st.floats() | st.sampled_from(["rgb", "", [], {}])


def _tables(*keys):
    return st.lists(st.dictionaries(st.sampled_from(keys), _VALUES) | _VALUES, max_size=3)


@given(
    st.sampled_from(["ddp", "e1.31", "artnet", "remote", None]),
    _tables("start_universe", "number_of_universes", "channels_per_universe", "start_channel"),
    _tables("n", "sc", "ec", "st", "b", "g", "r", "sn", "en", "gc"),
)
def test_any_document_is_read_or_refused_with_a_remedy(mode, inputs, strings):
    posted = {"system": {"operating_mode": mode}, "inputs": inputs, "outputs": [{"virtual_strings": strings}]}
    try:
        assert all(each.nodes > 0 and each.start_channel > 0 for each in read_upload(posted).ports[0])
    except Refused as refused:
        assert refused.remedy


def test_a_serial_port_is_uploaded_to_the_dmx_output_which_takes_no_pixel_port(start, tmp_path):
    rig = start(more=f'[[outputs]]\nname = "truss"\ndriver = "dmx"\nprotocol = "uart"\ndevice = "{tmp_path}/none"\n')
    assert rig.upload(Controller({1: [ROOF]}, serial_ports={1: (601, 48)}))[0] == 200
    truss, roof, _ = rig.node.request("GET", "/api/v1/plan")[1]["outputs"]
    assert (truss["dmx"]["channels"], roof["strings"][0]["name"]) == ([601, 648], "Roof")
    assert rig.upload(Controller({1: [ROOF]}))[0] == 200
    status, answer = rig.upload(Controller({}, serial_ports={2: (1, 48)}))
    assert status >= 400 and "1 DMX output" in str(answer)
