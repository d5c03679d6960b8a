"""What an operator has set holds against a restart, the lock, and anyone with no code."""

import asyncio
import json
import os
import pty

import pytest

from node.app import state
from node.cli import main
from tests.support.packets import art_dmx
from tests.support.process import Node
from tests.support.requests import art_address
from tests.support.waiting import wait_for

GREY = b"\xc8" * 600
LOCATE, LTP = 0x04, 0x10


def master(node, **body):
    return node.request("PUT", "/api/v1/master", body)[0]


def address(rig, *command, **fields):
    """Returns once the node has dealt with it, which the data sent after it shows."""
    for datagram in (art_address(*command, **fields), art_dmx(0, b"\0\0")):
        rig.udp.sendto(datagram, ("127.0.0.1", rig.ports.artnet))
    wait_for(lambda: rig.node.status()["sources"], "the Art-Net source")


@pytest.mark.parametrize(("body", "level"), [({"blackout": True}, 0), ({"level": 25}, 107)])
def test_blackout_and_the_master_hold_from_the_first_frame_after_a_power_cut(rig, tmp_path, body, level):
    stored, strip = (tmp_path / "state.json").read_text(), rig.strips[0]
    master(rig.node, **body)
    wait_for(lambda: (tmp_path / "state.json").read_text() != stored, "the state to be stored")
    rig.node.popen.kill()
    rig.node.stop()
    with Node(rig.node.file.read_text(), tmp_path) as node:
        wait_for(lambda: rig.console.send(GREY) or node.status()["sources"], "the console")
        sent = len(strip.device.transfers())
        wait_for(lambda: len(strip.device.transfers()) > sent + 1, "a frame")
        assert max(max(strip.latched(each).rgb) for each in strip.device.transfers()) == level
        assert node.status()["master"].items() >= body.items()
        assert ("Blackout is on" if level == 0 else "master is at 25%") in node.log()


def test_the_status_command_and_a_terminals_line_show_what_an_operator_has_set(rig, tmp_path, capsys):
    def first_line():
        assert main(["status", f":{rig.ports.web}"]) == 0
        return capsys.readouterr().out.splitlines()[0]

    assert first_line().split(", ")[2:] == []
    master(rig.node, level=40, blackout=True)
    rig.node.request("PUT", "/api/v1/lock", {"on": True})
    assert first_line().split(", ")[2:] == ["BLACKOUT", "master at 40%", "locked for a show"]
    rig.node.stop()
    ours, theirs = pty.openpty()
    with os.fdopen(ours, "rb", buffering=0) as screen, os.fdopen(theirs, "wb") as terminal:
        os.set_blocking(ours, False)
        with Node(rig.node.file.read_text(), tmp_path, stderr=terminal):
            wait_for(lambda: b"BLACKOUT | master at 40% | locked" in (screen.read(65_536) or b""), "the status line")


async def test_a_moving_slider_is_stored_once_and_also_at_a_shutdown(tmp_path, monkeypatch):
    written, write_whole = [], state.write_whole
    monkeypatch.setattr(state, "write_whole", lambda *words, **keys: written.append(write_whole(*words, **keys)))
    kept = state.State(tmp_path)
    for percent in range(100, 39, -1):
        kept.master_percent = percent
        kept.save_at_rest()
        await asyncio.sleep(0)
    await kept.close()
    assert (len(written), state.State(tmp_path).master_percent) == (1, 40)


@pytest.mark.parametrize("stored", [-1, 101, "50", None, True, 0.5])
def test_a_stored_master_that_is_no_level_is_full(tmp_path, stored):
    (tmp_path / "state.json").write_text(json.dumps({"master_percent": stored}))
    assert state.State(tmp_path).master_percent == 100


def test_blackout_works_under_the_lock_on_and_off(rig):
    rig.node.request("PUT", "/api/v1/lock", {"on": True})
    assert master(rig.node, level=10) == 423
    for body, level in (({"blackout": True, "level": 10}, 0), ({"blackout": False}, 200)):
        assert master(rig.node, **body) == 200
        rig.strips[0].wait_for(bytes([level]) * 300, lambda: rig.console.send(GREY))


@pytest.mark.parametrize(
    ("route", "body", "pattern"),
    [
        ("master", {"level": 100}, "identify"),
        ("master", {"blackout": True}, None),
        ("master", {"level": 0}, None),
        ("test", {"pattern": "black"}, "black"),
    ],
)
def test_locate_gives_way_to_the_operator(rig, route, body, pattern):
    rig.node.request("PUT", f"/api/v1/{route}", body)
    address(rig, LOCATE)
    assert (rig.node.status()["test"] or {}).get("pattern") == pattern


def test_a_consoles_merge_mode_lasts_until_a_restart_and_is_not_stored(rig):
    address(rig, LTP)
    assert rig.node.change((["outputs", 0, "gamma"], 2)) == 200
    assert rig.node.status()["inputs"]["artnet"]["merge"] == "ltp"
    assert "ltp" not in rig.node.file.read_text()


def test_a_consoles_merge_mode_is_stored_if_the_settings_allow_it(rig):
    rig.node.change((["inputs", "artnet", "allow_readdress"], True))
    address(rig, LTP)
    wait_for(lambda: 'merge = "ltp"' in rig.node.file.read_text(), "the stored mode")


def test_a_new_address_that_cannot_be_stored_is_the_only_one_told_and_goes_into_the_next_save(rig):
    rig.node.change((["inputs", "artnet", "allow_readdress"], True), (["outputs", 1, "artnet_universe"], 2))
    rig.node.file.chmod(0o444)
    rig.udp.sendto(art_address(subnet=0x81), ("127.0.0.1", rig.ports.artnet))
    wait_for(lambda: "not_saved" in rig.node.findings(), "the finding")

    def told():
        status = rig.node.status()
        return status["inputs"]["artnet"]["first_universe"], [each["artnet"] for each in status["universes"]]

    assert told() == (16, [16, 18])
    rig.node.file.chmod(0o644)
    assert rig.node.change((["outputs", 0, "gamma"], 2)) == 200
    assert told() == (16, [16, 18]) and "first_universe = 16" in rig.node.file.read_text()
    assert "not_saved" not in rig.node.findings()
