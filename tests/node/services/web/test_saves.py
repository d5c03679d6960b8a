"""What a save says before and after, and the way back."""

import re
import tomllib
from types import SimpleNamespace

import pytest

from node.cli import main
from node.settings.document import with_changes, with_document
from tests.support.process import Node, Ports, Process
from tests.support.waiting import wait_for

CONFIG = "/api/v1/config"
OUTPUTS = "".join(
    f'\n[[outputs]]\nname = "{name}"\ndriver = "virtual"\nchip = "ws2812b"\npixels = 340\n' for name in "abc"
)
ABSENT = '[[outputs]]\nname = "far"\ndriver = "spi"\ndevice = "/dev/spidev9.9"\nchip = "ws2812b"\npixels = 5\n'
TOML = {"Content_Type": "application/toml"}


@pytest.fixture
def node(tmp_path):
    with Node(Ports.free().loopback_settings() + OUTPUTS, tmp_path) as node:
        yield node


def pixels(count):
    return ["outputs", 0, "pixels"], count


def check(node, *changes):
    status, answer, _ = node.request("PATCH", f"{CONFIG}/check", [{"path": at, "value": to} for at, to in changes])
    assert status == 200, answer
    return answer["consequences"]


def saves(node):
    return node.request("GET", f"{CONFIG}/saves")[1]["saves"]


def test_a_check_tells_the_consequences_and_neither_it_nor_a_refusal_changes_anything(node):
    before = node.file.read_text()
    assert check(node, (["outputs", 0, "brightness"], 50))["harmless"]
    assert check(node, (["outputs", 2, "pixels"], 339))["harmless"]

    shorter = check(node, pixels(339))
    assert not shorter["harmless"]
    assert [(each["output"], each["before"], each["after"]) for each in shorter["moves"]] == [
        ("b", "sACN universe 3, channel 1", "sACN universe 2, channel 508"),
        ("c", "sACN universe 5, channel 1", "sACN universe 4, channel 508"),
    ]
    assert check(node, pixels(339), *((each["path"], each["value"]) for each in shorter["keep"]))["moves"] == []
    assert check(node, pixels(341))["keep"] == []  # they would overlap

    for change, code in [
        ((["outputs", 2, "start_channel"], 4), "patch_overlap"),
        ((["outputs", 2], None), "output_gone"),
        ((["outputs", 2], tomllib.loads(ABSENT)["outputs"][0]), "device_absent"),
        ((["web", "port"], Ports.free().web), "web_port"),
        ((["inputs", "ddp", "enabled"], False), "input_off"),
    ]:
        assert code in [each["code"] for each in check(node, change)["warnings"]]

    assert node.change(pixels(0)) == 422
    assert node.request("PUT", f"{CONFIG}.toml", b"half a thought", **TOML)[0] == 422
    assert node.request("POST", f"{CONFIG}/saves/1/undo")[0] == 404
    assert (node.file.read_text(), saves(node)) == (before, [])
    assert node.request("GET", f"{CONFIG}.toml")[1].decode() == before


def test_twenty_saves_can_be_undone_after_a_restart_and_so_can_the_undo(node, tmp_path):
    texts = []
    for count in range(1, 22):
        texts.append(node.file.read_text())
        assert node.change(pixels(count)) == 200
    node.stop()
    with Process(node.popen.args, tmp_path, env={"STATE_DIRECTORY": str(tmp_path)}):
        wait_for(node.answers, "the node to answer again")
        kept = saves(node)
        assert [each["changes"] for each in kept] == [[f"Output a: pixels {n - 1} → {n}"] for n in range(21, 1, -1)]
        oldest, last = f"{CONFIG}/saves/{kept[-1]['id']}/undo", node.file.read_text()
        assert node.request("POST", f"{oldest}/check")[1]["changes"] == ["Output a: pixels 21 → 1"]
        assert node.request("POST", oldest, code=None)[0] == 401
        assert node.request("POST", oldest, If_Match='"another"')[0] == 412
        assert node.file.read_text() == last
        assert node.request("POST", oldest)[0] == 200
        assert (node.file.read_text(), node.output("a")["pixels"]) == (texts[1], 1)
        assert node.request("POST", f"{CONFIG}/saves/{saves(node)[0]['id']}/undo")[0] == 200
        assert node.file.read_text() == last


def undo(node, back=0):
    path = f"{CONFIG}/saves/{saves(node)[back]['id']}/undo"
    assert [node.request("POST", each)[0] for each in (f"{path}/check", path)] == [200, 200]


def test_paths_that_only_the_file_may_set_outlast_a_restore_and_come_back_by_undo(tmp_path):
    plain = Ports.free().loopback_settings() + OUTPUTS
    own = plain + ABSENT.replace("/dev/spidev9.9", "/dev/roof") + '[shows]\nfolder = "stick"\n'
    with Node(own, tmp_path) as node:
        assert node.request("PUT", f"{CONFIG}.toml", plain.encode(), **TOML)[0] == 200
        assert tomllib.loads(node.file.read_text()) == tomllib.loads(plain) | {"shows": {"folder": "stick"}}
        assert node.change((["shows", "folder"], None)) == 200
        undo(node, 1)
        assert node.file.read_text() == own


def test_an_edit_of_the_file_that_a_restore_replaces_comes_back_by_undo(node):
    before = node.file.read_text()
    node.file.write_text(edited := before.replace("pixels = 340", "pixels = 7", 1))
    sent = before.replace("pixels = 340", "pixels = 9").encode()
    assert node.request("PUT", f"{CONFIG}.toml", sent, If_Match="*", **TOML)[0] == 200
    undo(node)
    assert node.file.read_text() == edited


def test_a_spare_says_which_devices_it_lacks(node):
    saved = {"name": "left", "address": "", "settings": node.file.read_text() + ABSENT, "files": []}
    status, answer, _ = node.request("PUT", "/api/v1/fleet/restore/here", {"node": saved})
    assert status == 200, answer
    assert answer["notes"][0].startswith("The node has no /dev/spidev9.9, so output far stays dark.")


def test_a_restore_keeps_the_web_port_and_tells_of_an_output_that_does_not_run(node, tmp_path, monkeypatch, capsys):
    before = node.file.read_text()
    port = tomllib.loads(before)["web"]["port"]
    # As an import writes it: nothing on how the node is reached.
    sent = before.replace('interface = "lo"\n', "").replace(f"[web]\nport = {port}\n", "")
    (imported := tmp_path / "imported.toml").write_text(f"{sent}\n{ABSENT}start_channel = 4\n")
    monkeypatch.setenv("PIXELNODE_ACCESS_CODE", node.access_code)

    def restore(typed):
        monkeypatch.setattr("sys.stdin", SimpleNamespace(isatty=lambda: True, readline=lambda: typed))
        return main(["fleet", "--interface", "lo", "restore", str(imported), f"127.0.0.1:{port}"])

    assert (restore("n\n"), node.file.read_text()) == (1, before)
    told = capsys.readouterr().out
    assert "The node has no /dev/spidev9.9" in told and "both read channels 4–18" in told

    assert restore("y\n") == 0
    told = capsys.readouterr().out
    assert "now runs" not in told and "Output far: " in told.partition("but:")[2]
    saved = tomllib.loads(node.file.read_text())
    assert (saved["web"], saved["node"]["interface"]) == ({"port": port}, "lo")
    assert [(each["state"], each["starting"]) for each in node.status()["outputs"]][2:] == [
        ("ok", False),
        ("fault", False),
    ]


@pytest.mark.parametrize(
    "change",
    [
        (["outputs", 3], {"name": "d", "driver": "virtual", "chip": "ws2812b", "pixels": 1}),
        (["outputs", 0, "strings"], [{"name": "x", "pixels": 1}, {"name": "y", "pixels": 2}]),
        (["supplies"], [{"name": "psu", "max_current_a": 5}]),
        (["dimmer", "level"], 50),
        (["outputs", 1], None),
        (["outputs", 0, "gamma"], 2),
    ],
    ids=lambda change: ".".join(map(str, change[0])),
)
def test_tables_stay_a_blank_line_apart(change):
    (path, value), document = change, tomllib.loads(OUTPUTS)
    if path == ["outputs", 3]:
        document["outputs"].insert(1, value)
        text = with_document(OUTPUTS, document)
    else:
        text = with_changes(OUTPUTS, [change])
    assert text != OUTPUTS and not re.search(r"[^\n]\n\[|\n\n\n", text), text
