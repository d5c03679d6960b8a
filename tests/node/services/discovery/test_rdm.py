"""A whole node on loopback, asked as a console asks."""

import asyncio
import contextlib
import json
import socket
import struct
import subprocess
import sys

import pytest

from node.app import commands
from node.app.app import App
from node.app.rdm import commands as rdm_commands
from node.app.rdm import uids as rdm_uids
from node.app.state import State
from node.services.discovery.artnet import Binds
from node.services.discovery.rdm import responder
from node.services.discovery.responder import Discovery
from node.settings import file, store
from node.settings.plan import compile_text
from protocols.rdm import TodRequest
from tests.support.discovery import Answerer
from tests.support.process import Ports
from tests.support.requests import art_poll, art_rdm, art_tod_control, art_tod_request, listed_uids

GET, SET, EVERYONE = 0x20, 0x30, 2**48 - 1
INFO, LABEL, ADDRESS, SENSOR, IDENTIFY = 0x60, 0x82, 0xF0, 0x201, 0x1000
PROTECTED, OUT_OF_RANGE = 4, 6
ALLOWED = (("inputs", "artnet", "allow_readdress"), True)


def output(name, keys="pixels = 10"):
    return f'[[outputs]]\nname = "{name}"\ndriver = "virtual"\nchip = "ws2812b"\n{keys}\n'


THREE = output("a") + output("b") + output("c", "pixels = 200")


class Desk:
    def __init__(self, app, path, udp):
        self.app, self.do, self.path, self.udp = app, app.commands, path, udp

    async def ask(self, datagram):
        self.udp.send(datagram)
        return await asyncio.wait_for(asyncio.get_running_loop().sock_recv(self.udp, 1500), 30)

    async def uids(self, universe=0):
        return listed_uids(await self.ask(art_tod_request(universe)))

    async def rdm(self, *fields, universe=0):
        """The data of an ACK, or the reason of a NACK."""
        reply = await self.ask(art_rdm(universe, *fields))
        return int.from_bytes(reply[47:-2]) if reply[39] else reply[47:-2]

    async def change(self, *changes):
        await self.do.patch_settings(changes, "a person")

    @property
    def starts(self):
        plan = self.app.snapshot().plan
        parts = [next(string.place.parts()) for each in plan.outputs for string in each.strings]
        return [(part.universe.artnet, part.slots.start + 1) for part in parts]

    @property
    def refusal(self):
        return "".join(str(each) for each in self.app.snapshot().findings if each.code == "rdm_refused")


@contextlib.asynccontextmanager
async def running(folder, outputs=THREE, *changes):
    """With no `outputs`, the node starts again as it was left."""
    path = folder / "node.toml"
    if outputs:
        folder.mkdir(exist_ok=True)
        path.write_text(Ports.free().loopback_settings() + outputs)
    app = App(compile_text(path.read_text()), file.read(path), path, State(folder))
    with socket.socket(type=socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as udp:
        udp.connect(("127.0.0.1", app.snapshot().plan.settings.inputs.artnet.port))
        async with app.running(Discovery(app).running()):
            await app.commands.patch_settings(changes, "a person")
            yield Desk(app, path, udp)


async def test_each_output_is_listed_under_its_first_universe_with_its_slots_there(tmp_path):
    async with running(tmp_path) as desk:
        uids = await desk.uids()
        assert len(set(uids)) == 3 and {each >> 32 for each in uids} == {0x7FF0}
        assert listed_uids(await desk.ask(art_tod_control(0))) == uids
        infos = [struct.unpack(">10xH2xH2xB", await desk.rdm(each, GET, INFO)) for each in uids]
        assert infos == [(30, 1, 2), (30, 31, 2), (450, 61, 2)]
        table = await desk.ask(art_tod_request(9, 1))
        assert (table[20], table[23], listed_uids(table)) == (2, 1, [])
        current_a = desk.app.snapshot().outputs[2].current_a
        assert await desk.rdm(uids[2], GET, SENSOR, b"\0") == struct.pack(">Bh6x", 0, round(100 * current_a))
        assert current_a > 0.05


async def test_what_a_device_cannot_do_is_nacked_with_the_reason(tmp_path):
    async with running(tmp_path, THREE, ALLOWED) as desk:
        uid = (await desk.uids())[0]
        for fields, reason in [
            ((GET, INFO, b"", 1), 9),
            ((GET, 0x120), 0),
            ((SET, INFO), 5),
            ((GET, INFO, b"x"), 1),
            ((SET, LABEL, bytes(33)), 1),
            ((SET, LABEL, b"a\nb"), OUT_OF_RANGE),
            ((SET, LABEL, b"B\xfchne"), OUT_OF_RANGE),
            ((SET, ADDRESS, bytes(2)), OUT_OF_RANGE),
            ((SET, ADDRESS, (511).to_bytes(2)), OUT_OF_RANGE),
            ((SET, IDENTIFY, b"\2"), OUT_OF_RANGE),
            ((GET, SENSOR, b"\2"), OUT_OF_RANGE),
        ]:
            assert await desk.rdm(uid, *fields) == reason, fields


async def test_a_label_is_kept_as_sent_and_leaves_the_name_that_scenes_use(tmp_path):
    text = output("Bühne") + '[[scenes]]\nname = "red"\ncolours = ["red"]\nstrings = ["Bühne"]\n'
    async with running(tmp_path, text, ALLOWED) as desk:
        [uid] = await desk.uids()
        assert await desk.rdm(uid, GET, LABEL) == b"Buhne"
        for label in (b"", b" 12 ", b'"\\ # [x]'):
            assert (await desk.rdm(uid, SET, LABEL, label), await desk.rdm(uid, GET, LABEL)) == (b"", label)
    async with running(tmp_path, None) as desk:
        assert await desk.rdm(uid, GET, LABEL) == label and desk.app.snapshot().plan.outputs[0].name == "Bühne"


def strings(*starts):
    return "".join(f'[[outputs.strings]]\nname = "s{at}"\npixels = 10\n{start}\n' for at, start in enumerate(starts))


@pytest.mark.parametrize(
    ("first", "after"),
    [
        ("pixels = 10", [(0, 101), (0, 31), (0, 61)]),
        ("pixels = 10\nartnet_universe = 0\naddress = 4", [(0, 101), (0, 34), (0, 64)]),
        ("pixels = 200\nsacn_universe = 1", [(0, 101), (1, 91), (1, 121)]),
        (strings("", "", "artnet_universe = 2\naddress = 500"), [(0, 101), (0, 131), (3, 90), (3, 20), (3, 50)]),
        (strings("start_channel = 41", "start_channel = 11"), [(0, 131), (0, 101), (0, 41), (0, 71)]),
    ],
)
async def test_an_address_moves_one_output_whole_and_none_that_follow(first, after, tmp_path):
    async with running(tmp_path, output("a", first) + output("b") + output("c"), ALLOWED) as desk:
        uid = (await desk.uids())[0]
        assert await desk.rdm(uid, SET, ADDRESS, b"\0\x65") == b""
        assert await desk.rdm(uid, GET, ADDRESS) == b"\0\x65" and desk.starts == after


async def test_a_dmx_output_is_no_device_and_is_not_moved(tmp_path):
    dmx = f'[[outputs]]\nname = "dmx"\ndriver = "dmx"\nprotocol = "usbpro"\ndevice = "{tmp_path}/none"\n'
    clocked = output("b").replace("ws2812b", "apa102")
    async with running(tmp_path, output("a") + dmx + clocked, ALLOWED) as desk:
        [a], [], [b] = [await desk.uids(universe) for universe in range(3)]
        assert await desk.rdm(b, GET, 0x80, universe=2) == b"apa102 pixels"
        assert await desk.rdm(a, SET, ADDRESS, (500).to_bytes(2)) == b""
        assert desk.starts == [(0, 500), (1, 1), (2, 1)] and desk.app.snapshot().plan.outputs[1].channel_count == 512
        assert (await desk.ask(art_poll(2, 2)))[213] & 0x80 == 0
    assert Answerer(10, keys=dmx).ask(art_poll(1, 1))[0][213] & 0x80


async def test_a_broadcast_is_obeyed_in_its_universe_in_order_and_unanswered(tmp_path):
    async with running(tmp_path, THREE + output("d"), ALLOWED) as desk:
        uids = await desk.uids()
        desk.udp.send(art_rdm(0, EVERYONE, SET, ADDRESS, b"\0\x1f"))
        desk.udp.send(art_rdm(0, 0x7FF1FFFFFFFF, SET, ADDRESS, b"\0\x09"))
        desk.udp.send(art_rdm(0, EVERYONE, GET, LABEL))
        assert await desk.rdm(uids[2], GET, ADDRESS) == b"\0\x1f"
        assert desk.starts == [(0, 31), (0, 31), (0, 31), (1, 151)]


@pytest.mark.parametrize(
    ("changes", "is_locked", "named", "identified"),
    [
        ((), False, "inputs.artnet.allow_readdress", b""),
        ((ALLOWED, (("inputs", "allowed_senders"), ["10.0.0.1"])), False, "inputs.allowed_senders", PROTECTED),
        ((ALLOWED,), True, "locked", PROTECTED),
    ],
)
async def test_a_refused_set_changes_nothing_and_names_what_stops_it(changes, is_locked, named, identified, tmp_path):
    async with running(tmp_path, THREE, *changes) as desk:
        await desk.do.set_lock(is_locked, "a person")
        uid, before = (await desk.uids())[0], desk.app.snapshot().etag
        assert await desk.rdm(uid, SET, LABEL, b"x") == await desk.rdm(uid, SET, ADDRESS, b"\0\2") == PROTECTED
        assert named in desk.refusal and desk.app.snapshot().etag == before
        assert await desk.rdm(uid, SET, IDENTIFY, b"\1") == identified


async def test_identify_blinks_only_its_outputs_and_outlasts_a_new_address(tmp_path):
    async with running(tmp_path, THREE, ALLOWED) as desk:
        a, b, c = uids = await desk.uids()
        for uid, on in ((a, 1), (c, 1), (b, 1), (a, 0)):
            assert await desk.rdm(uid, SET, IDENTIFY, bytes([on])) == b""
        await desk.rdm(b, SET, ADDRESS, b"\0\2")
        assert [await desk.rdm(each, GET, IDENTIFY) for each in uids] == [b"\0", b"\1", b"\1"]
        assert desk.app.snapshot().test[:2] == ("identify", ["b", "c"])
        desk.udp.send(art_rdm(0, EVERYONE, SET, IDENTIFY, b"\0"))
        assert await desk.rdm(b, GET, IDENTIFY) == b"\0" and not desk.app.snapshot().test


async def test_identify_gives_way_to_a_blackout_a_master_at_0_and_a_test(tmp_path):
    async with running(tmp_path) as desk:
        uid = (await desk.uids())[0]
        for master in (commands.Master(blackout=True), commands.Master(blackout=False, level=0)):
            await desk.do.set_master(master, "a person")
            assert await desk.rdm(uid, SET, IDENTIFY, b"\1") == PROTECTED and not desk.app.snapshot().test
        await desk.do.set_master(commands.Master(level=50), "a person")
        desk.do.start_test(commands.Test(pattern="red"), "a person")
        assert [await desk.rdm(uid, SET, IDENTIFY, on) for on in (b"\1", b"\0")] == [PROTECTED, b""]
        assert desk.app.snapshot().test.pattern == "red"


async def test_many_changes_share_one_save_which_a_stop_does_not_lose(tmp_path, monkeypatch):
    monkeypatch.setattr(rdm_commands, "_GATHER_S", 3600)
    async with running(tmp_path, THREE, ALLOWED) as desk:
        uid, saves, save = (await desk.uids())[0], [], store.save
        monkeypatch.setattr(store, "save", lambda *given: saves.append(save(*given)))
        for address in range(2, 8):
            assert await desk.rdm(uid, SET, ADDRESS, address.to_bytes(2)) == b""
        assert not saves
    assert len(saves) == 1 and "start_channel = 7" in desk.path.read_text()


async def test_a_flood_from_one_address_is_cut_short_and_takes_turns_with_a_console(tmp_path, monkeypatch):
    monkeypatch.setattr(responder, "MAX_WAITING", 4)
    monkeypatch.setattr(responder, "PATIENCE_S", 3600)
    async with running(tmp_path) as desk:
        sent, port = [], desk.udp.getpeername()[1]
        monkeypatch.setattr(desk.app, "send", lambda _, reply, peer: sent.append(peer[0][-1]))
        served = responder.RdmResponder(desk.app, lambda: Binds(desk.app.snapshot().plan))
        for address, age_s in [("127.0.0.2", 0)] * 100 + [("127.0.0.3", 0), ("127.0.0.4", 3601)]:
            served.request(TodRequest([0]), (address, port, 1), desk.app.snapshot().now - age_s)
        await served._serving
        assert "".join(sent) == "23222"


async def test_uids_outlast_restarts_renames_and_reordering_and_differ_between_nodes(tmp_path, monkeypatch):
    async with running(tmp_path / "one") as desk, running(tmp_path / "other") as other:
        a, b, c = await desk.uids()
        assert not {a, b, c} & set(await other.uids())
        await desk.change((("outputs", 1, "name"), "renamed"))
    async with running(tmp_path / "one", None) as desk:
        assert await desk.uids() == [a, b, c]
    async with running(tmp_path / "one", output("c") + output("new") + output("renamed") + output("a")) as desk:
        uids = await desk.uids()
        assert uids[:1] + uids[2:] == [c, b, a] and len(set(uids)) == 4
    monkeypatch.setattr(rdm_uids, "_board", lambda: 1_000_000)  # the same SD card, in another Pi
    async with running(tmp_path / "one", None) as desk:
        assert not set(uids) & set(await desk.uids())


@pytest.mark.parametrize("stored", [7, [7, [1], ["a", 2, 3]], [[-5, 0, 0], [-5, 0, 0], [2**70, 1, 1]]])
async def test_damaged_state_gives_new_uids(stored, tmp_path):
    (tmp_path / "state.json").write_text(json.dumps({"rdm_devices": stored}))
    async with running(tmp_path) as desk:
        assert len(set(await desk.uids())) == 3


async def test_switched_off_it_answers_no_rdm(tmp_path):
    async with running(tmp_path, output("a"), (("inputs", "artnet", "rdm"), False)) as desk:
        desk.udp.send(art_tod_request(0))
        assert (await desk.ask(art_poll()))[9] == 0x21 and "rdm" not in vars(desk.do)


@pytest.mark.parametrize(("keys", "bits"), [("", (2, 0)), ("[inputs.artnet]\nrdm = false\n", (0, 0x80))])
def test_a_polls_reply_says_whether_there_is_rdm(keys, bits):
    [reply] = Answerer(10, keys=keys).ask(art_poll())
    assert (reply[23] & 2, reply[213] & 0x80) == bits


def test_it_is_not_imported_until_it_is_asked_for():
    code = "import sys, node.services.discovery.responder; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [each for each in modules if "rdm" in each] == ["protocols.rdm"]
