"""Our own bridge, on a pty. Its firmware is a model of docs/reference/bridge.md, and shares no code with the real."""

import os
import select
import struct
import time
import zlib

from tests.support.devices import Harness
from tests.support.devices.pty import PtyBoard


def _wrap(message):
    """For a message under 254 bytes."""
    blocks = (message + struct.pack("<I", zlib.crc32(message))).split(b"\0")
    return b"\0" + b"".join(bytes([len(block) + 1]) + block for block in blocks) + b"\0"


def _unwrap(encoded):
    message = b""
    while encoded:
        code = encoded[0]
        if code > len(encoded):
            return None
        message, encoded = message + encoded[1:code], encoded[code:]
        message += b"\0" if encoded and code < 255 else b""
    return message[:-4] if message[-4:] == struct.pack("<I", zlib.crc32(message[:-4])) else None


class Board(PtyBoard):
    """`plays` has every frame that left the pins, as {lane from 1: bytes}. It makes no refreshes of its own."""

    def __init__(self, path, version=1):
        self.path, self.version = path, version
        self.plays, self.lanes_received, self.damaged, self.bytes_received = [], [], 0, 0
        self.spoil = self.spoil_answer = lambda data: data
        self.knows_delays, self.refused = True, 0  # the first release's firmware did not
        self.wire_held = False  # while it is, no frame begins
        self.queries = 0  # the node begins with one whenever it opens the port
        self._plugged = False
        self.plug()

    def wire(self, lane):
        return [play[lane] for play in list(self.plays) if lane in play]

    def plug(self):
        self._frames, self._tags, self._fresh, self._due = {}, [0] * 8, set(), set()
        self._answered, self._free_s, self.shown = 0, 0, {}
        super().plug()

    def _run(self):
        unread = b""
        while self._plugged:
            if select.select([self.master], [], [], 0.001 if self._due else 0.02)[0]:
                data = os.read(self.master, 65536)
                self.bytes_received += len(data)
                *whole, unread = (unread + data).split(b"\0")
                for encoded in filter(None, whole):
                    self._obey(_unwrap(self.spoil(encoded)))
            if self._due and time.monotonic() >= self._free_s and not self.wire_held:
                self._play()

    def _obey(self, message):
        if not message:
            self.damaged += 1
            return
        kind, tag = struct.unpack_from("<BH", message)
        if kind == 2:
            lane, start, _, _, period, reset_us, _ = struct.unpack_from("<BB5H", message, 3)
            if start > 1 and not self.knows_delays:
                self.refused += 1
                return
            self._frames[lane] = message[15:], 64e-9 * period * len(message[15:]) + reset_us / 1e6
            self._tags[lane] = tag
            self._fresh.add(lane)
            self.lanes_received.append(lane + 1)
            return
        self.queries += kind == 1
        if kind == 3:
            self._due, self._fresh = self._due | self._fresh, set()
            self._frames = {n: each for n, each in self._frames.items() if message[3] >> n & 1 or n in self._due}
            self.shown = dict(self._frames)
        self._answered = tag
        self._answer()

    def _play(self):
        self.plays.append({lane + 1: frame for lane, (frame, _) in self.shown.items()})
        self._free_s = time.monotonic() + max(wire_s for _, wire_s in self.shown.values())
        self._due = set()
        self._answer()

    def _answer(self):
        waiting = sum(1 << lane for lane in self._fresh | self._due)
        counts = self.damaged, self.refused
        status = struct.pack("<BHBB8HII", 0x81, self._answered, self.version, waiting, *self._tags, *counts)
        os.write(self.master, self.spoil_answer(_wrap(status)))


class Bridge(Harness):
    def __init__(self, folder):
        super().__init__(folder)
        board = self._board = Board(folder / "ttyPICO")
        self.plug, self.unplug, self.close = board.plug, board.unplug, board.unplug
        self.stall, self.resume = board.stall, board.resume

    def keys(self):
        return {"driver": "serial", "protocol": "pixelnode", "device": str(self._board.path), "lane": 3}

    def frames(self):
        return self._board.wire(3)  # the chip's order is RGB


HARNESSES = {"pixelnode": Bridge}
