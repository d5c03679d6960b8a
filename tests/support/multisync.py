"""FPP's MultiSync packets, laid out from the format, and nodes that exchange them in simulated time."""

import asyncio
import random
import struct
from ipaddress import IPv4Interface
from pathlib import Path

from node.base.errors import Refused
from node.base.interfaces import Interface
from node.sources.shows.multisync import MultiSync
from tests.support.simulated import Auditorium

START, STOP, SYNC, OPEN = range(4)
BLANK = b"FPPD\3\0\0"
MASTER = "10.0.0.100"


def packet(kind, body):
    return b"FPPD" + struct.pack("<BH", kind, len(body)) + body


def sync(action, name, frame=0, seconds=None, media=False):
    fields = struct.pack("<BBIf", action, media, frame, frame * 0.025 if seconds is None else seconds)
    return packet(1, fields + name.encode() + b"\0")


class Switch:
    """Each datagram takes `delay_s()` to each node, or is lost if that is None."""

    def __init__(self, delay_s=lambda: 0.0002):
        self.nodes, self.sent, self.delay_s = {}, [], delay_s

    def send(self, datagram, source=MASTER, to="239.70.80.80"):
        self.sent.append((source, to, datagram))
        for address in [to] if to in self.nodes else self.nodes:
            if (delay_s := self.delay_s()) is not None:
                asyncio.get_running_loop().call_later(delay_s, self._deliver, datagram, source, address)

    def _deliver(self, datagram, source, address):
        if node := self.nodes.get(address):
            node.multisync.take(datagram, (source, 32320, 2), node.now)

    async def fpp_plays(self, name, frames, *, first=0, rate=1.0, jitter_s=0.0, source=MASTER, stops=True):
        """As FPP does, at 25 ms a frame. From a later frame than 0, only the syncs come."""
        loop, chance = asyncio.get_running_loop(), random.Random(1)
        if not first:
            self.send(sync(OPEN, name), source)
            await asyncio.sleep(0.006)
            self.send(sync(START, name), source)
            await asyncio.sleep(0.045)
        self.zero_s = zero_s = loop.time() - first * 0.025 / rate
        for frame in range(first, frames):
            if frame % (4 if frame <= 32 else 10) == 0:
                await asyncio.sleep(zero_s + frame * 0.025 / rate + chance.uniform(0, jitter_s) - loop.time())
                self.send(sync(SYNC, name, frame), source)
        await asyncio.sleep(zero_s + (frames - 0.8) * 0.025 / rate - loop.time())
        if stops:
            self.send(sync(STOP, name), source)


class Member(Auditorium):
    """A node on a switch. It stands in for its own network and shows folder too. `keys` go on from [shows]."""

    def __init__(self, switch, number, role, files, keys=""):
        self._head = f'[node]\nname = "n{number}"\n[shows]\ntimezone = "UTC"\n'
        super().__init__(dict(files), f'{self._head}multisync = "{role}"\n{keys}')
        self._switch, self.address = switch, f"10.0.0.{number}"
        self.interfaces = [Interface(2, "eth0", (IPv4Interface(f"{self.address}/24"),), False)]
        self.multisync = MultiSync(self.director, self.player, self, self.plan)
        self._syncing = asyncio.create_task(self.multisync.run(self))
        switch.nodes[self.address] = self

    def become(self, role, keys=""):
        self.change(f'{self._head}multisync = "{role}"\n{keys}')
        self.multisync.replan(self.plan)

    def kill(self):
        del self._switch.nodes[self.address]

    def send(self, _port, datagram, peer):
        if self._switch.nodes.get(self.address) is self:
            self._switch.send(datagram, self.address, peer[0])

    def sequence(self, name):
        if name not in self.files:
            raise Refused("no_such_sequence", f"There is no {name}.", "Upload it.")
        return Path(name)

    async def _open(self, item, position_s):
        clip = await super()._open(item, position_s)
        if clip.name.endswith(".fseq"):
            clip.path = Path(clip.name)
            clip.media = "song.mp3" if clip.name.startswith("song") else None
        return clip

    @property
    def position_s(self):
        return self.player.cue.playhead.at(self.now)

    @property
    def status(self):
        return self.multisync.status(self.now)

    @property
    def findings(self):
        assert not self._syncing.done()
        return self.multisync.findings(self.now) + self.player.findings(self.now)

    @property
    def codes(self):
        return [each.code for each in self.findings]
