"""A service that is not the web server: it has the app's commands, snapshots and subscriptions, and no HTTP."""

import asyncio
import logging
import socket
from contextlib import asynccontextmanager
from types import SimpleNamespace

import pytest

from node.app import commands
from node.app.app import App
from node.app.changes import Change
from node.app.commands import Master
from node.app.state import State
from node.base.errors import Refused
from node.settings import file
from node.settings.plan import compile_text
from outputs.findings import Finding
from tests.support.process import Ports
from tests.support.reception import settings

RED = commands.Test(pattern="red")


@pytest.fixture
async def rig(tmp_path):
    ports, path, told = Ports.free(), tmp_path / "node.toml", []
    path.write_text(ports.loopback_settings() + settings(10, 10))
    app = App(compile_text(path.read_text()), file.read(path), path, State(tmp_path))
    for change in set(Change) - {Change.FPP_PORT}:
        app.subscribe(lambda change=change: told.append(change), change)
    async with app.running():
        yield SimpleNamespace(app=app, do=app.commands, told=told, ports=ports, path=path)


async def test_each_command_shows_in_the_snapshot_the_log_and_to_subscribers(rig, caplog):
    caplog.set_level(logging.INFO, "pixelnode")
    rig.do.start_test(commands.Test(pattern="red", outputs=("out1",)), "a button")
    assert rig.app.snapshot().test[:2] == ("red", ["out1"])
    await rig.do.set_master(Master(level=40, blackout=True), "a button")
    await rig.do.patch_settings([(("outputs", 0, "pixels"), 20)], "a button")
    rig.do.set_upload_window(True, "a button")
    await rig.do.set_lock(True, "a button")
    now = rig.app.snapshot()
    assert (now.test, now.master_percent, now.blackout, now.locked) == (None, 40, True, True)
    assert now.outputs[0].plan.pixels == 20 and "pixels = 20" in rig.path.read_text() and now.upload_window_s > 0
    assert rig.told == [Change.TEST, Change.TEST, Change.MASTER, Change.SETTINGS, Change.UPLOAD_WINDOW, Change.LOCK]
    assert sum(each.message.endswith("by a button.") for each in now.events) == 5


async def test_a_test_that_ends_by_itself_is_told_too(rig):
    rig.do.start_test(commands.Test(pattern="red", seconds=0.1), "a button")
    ended = asyncio.Event()
    rig.app.subscribe(ended.set, Change.TEST)
    await asyncio.wait_for(ended.wait(), 30)
    assert rig.app.snapshot().test is None


@pytest.mark.parametrize(
    "command",
    [
        lambda do: do.start_test(RED, "a button"),
        lambda do: do.identify(True),
        lambda do: do.set_master(Master(level=5), "a button"),
        lambda do: do.patch_settings([(("outputs", 0, "pixels"), 20)], "a button"),
        lambda do: do.reload_settings(),
        lambda do: do.set_upload_window(True, "a button"),
        lambda do: do.upload({}, "10.0.0.1"),
    ],
)
async def test_the_lock_refuses_a_command_whoever_gives_it(rig, command):
    rig.do.set_upload_window(True, "a button")
    await rig.do.set_lock(True, "a button")
    rig.told.clear()
    with pytest.raises(Refused, match="locked"):
        await command(rig.do)
    assert rig.told == []


async def test_under_the_lock_blackout_works_and_locate_does_nothing(rig):
    await rig.do.set_lock(True, "a button")
    rig.do.locate(True)
    assert not rig.app.snapshot().identifying
    await rig.do.set_master(Master(level=5, blackout=True), "a button")
    assert (rig.app.snapshot().blackout, rig.app.snapshot().master_percent) == (True, 100)


async def test_a_service_adds_findings_and_answers_packets_on_fpps_port(rig):
    rig.app.add_findings(lambda snapshot: [Finding("no_broker", f"{len(snapshot.outputs)} outputs.", "Start it.")])
    assert [each.message for each in rig.app.snapshot().findings if each.code == "no_broker"] == ["2 outputs."]
    rig.app.subscribe_to_packets("fpp", lambda datagram, peer, _: rig.app.send("fpp", datagram.upper(), peer))
    with socket.socket(type=socket.SOCK_DGRAM) as asker:
        asker.settimeout(30)
        asker.sendto(b"sync", ("127.0.0.1", rig.ports.ping))
        assert await asyncio.to_thread(asker.recvfrom, 9) == (b"SYNC", ("127.0.0.1", rig.ports.ping))


async def test_a_service_that_cannot_start_ends_the_node_before_any_output_plays(tmp_path):
    text = Ports.free().loopback_settings() + settings(10)
    app = App(compile_text(text), file.decoded(text.encode(), "settings"), tmp_path / "node.toml", State(tmp_path))

    @asynccontextmanager
    async def service():
        await asyncio.sleep(0.1)
        raise Refused("taken", "The port is taken.", "Free it.")
        yield

    with pytest.raises(Refused):
        async with app.running(service()):
            pass
    assert app.snapshot().outputs[0].counts.sent == 0
