"""`serial`, on a pty, with a model of each firmware's parser at the far end."""

import os
import select
import struct
import zlib
from collections import defaultdict
from functools import partial

from outputs.chips import CHIPS
from tests.support.devices import Harness
from tests.support.devices.pty import PtyBoard

# A parser is a generator: it yields how many bytes it wants, and is sent them. Only zeros may lie between frames.


def _start(board, magic):
    while (first := (yield 1)) == b"\0":
        board.zeros += 1
    found = first + (yield len(magic) - 1)
    assert found == magic, f"{found} where a frame should begin"


def _count():
    high, low, check = yield 3
    assert check == high ^ low ^ 0x55
    return 256 * high + low + 1


def _reorder(levels, order):
    return bytes(levels[at + "RGBW".index(colour)] for at in range(0, len(levels), len(order)) for colour in order)


def adalight(board):
    yield from _start(board, b"Ada")
    pixels = yield from _count()
    board.draw({0: _reorder((yield 3 * pixels), board.order)})


def awa(board):
    order = "GRBW"[: len(board.order)]
    yield from _start(board, b"Awa" if order == "GRB" else b"AWa")
    levels = yield len(order) * (yield from _count())
    first = second = third = 0
    for index, level in enumerate(levels):
        first = (first + level) % 255
        second = (second + first) % 255
        third = (third + (level ^ index % 256)) % 255
    if (yield 3) == bytes([first, second, 0xAA if third == 0x41 else third]):
        board.draw({0: _reorder(levels, order)})


def tpm2(board):
    """As WLED reads it."""
    yield from _start(board, b"\xc9\xda")
    high, low = yield 2
    levels = yield 3 * (256 * high // 3 + low // 3)
    board.draw({0: _reorder(levels, board.order)})
    rest = yield 256 * high + low - len(levels) + 1
    assert rest.strip(b"\0") in (b"\x36", b""), "WLED would take these for commands"


def pixelblaze(board):
    yield from _start(board, b"UPXL")
    channel, kind = head = yield 2
    record = b"UPXL" + head
    if kind == 1:
        colours, order, pixels = struct.unpack("<BBH", head := (yield 4))
        levels = yield colours * pixels
        record += head + levels
        wire = bytearray(len(levels))
        for colour in range(colours):
            wire[order >> 2 * colour & 3 :: colours] = levels[colour::colours]
    if (yield 4) != struct.pack("<I", zlib.crc32(record)):
        board.held.pop(channel, None)
    elif kind == 1:
        board.held[channel] = bytes(wire)
    else:
        assert kind == 2
        board.draw(board.held)


class Board(PtyBoard):
    """`wire` gives every frame that left a channel's pin. `order` is what it was built for."""

    def __init__(self, path, protocol, order="GRB"):
        self.path, self.order = path, order
        self.held, self.zeros = {}, 0
        self._parse, self._wires, self._error = globals()[protocol], defaultdict(list), None
        self._thread = None
        self.plug()

    def wire(self, channel=0):
        if self._error:
            raise self._error
        return list(self._wires[channel])

    def draw(self, channels):
        for channel, levels in channels.items():
            self._wires[channel].append(levels)

    def plug(self):
        self.reading = True
        super().plug()

    def _frames(self):
        while True:
            yield from self._parse(self)

    def _run(self):
        parser, unread = self._frames(), b""
        wanted = next(parser)
        try:
            while self._plugged:
                if select.select([self.master] if self.reading else [], [], [], 0.02)[0]:
                    unread += os.read(self.master, 65536)
                while len(unread) >= wanted:
                    wanted, unread = parser.send(unread[:wanted]), unread[wanted:]
        except Exception as error:
            self._error = error


class Serial(Harness):
    def __init__(self, folder, protocol, chip, **keys):
        super().__init__(folder)
        self.chip = CHIPS[chip]
        board = self._board = Board(folder / "ttyLED", protocol, self.chip.order)
        self._keys = {"driver": "serial", "device": str(board.path), "protocol": protocol, **keys}
        self.plug, self.unplug, self.close = board.plug, board.unplug, board.unplug
        self.stall, self.resume = board.stall, board.resume

    def keys(self):
        return self._keys

    def frames(self):
        places = "".join("RGB"[self.chip.order.index(colour)] for colour in "RGB")
        return [_reorder(levels, places) for levels in self._board.wire(self._keys.get("lane", 1) - 1)]


HARNESSES = {
    "adalight": partial(Serial, protocol="adalight", chip="gs8208", baud=500_000),
    "awa": partial(Serial, protocol="awa", chip="ws2812b"),
    "tpm2": partial(Serial, protocol="tpm2", chip="gs8208", baud=921_600),
    "pixelblaze": partial(Serial, protocol="pixelblaze", chip="3838", lane=11),
}
