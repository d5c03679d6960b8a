"""A PIO block with no hardware: reads what a process asked of the stand-in in pio.c."""

import contextlib
import fcntl
import functools
import struct
from typing import NamedTuple

from tests.support.spidev import stalling

AGES = ("queues", "waits", "times out", "small only")  # of the kernel's driver: see pio.c
TRANSFER = 2
_BLOCK = struct.Struct("=2I16x")
_RECORD = struct.Struct("=Q3I4x")


class Call(NamedTuple):
    at_ns: int  # on the clock of time.monotonic_ns()
    number: int
    result: int  # of a transfer: its machine
    data: bytes


class Pio:
    """The device /…/pio0 in `folder`. A driver that waits for the DMA takes `word_ns` for each word."""

    def __init__(self, folder, age="queues", word_ns=1250):
        self.path, self._state = folder / "pio0", folder / ".pio0"
        self._state.write_bytes(_BLOCK.pack(AGES.index(age), word_ns))
        self._calls, self._read_to = [], _BLOCK.size
        self.plug, self.unplug = self.path.touch, self.path.unlink
        self.stalled = functools.partial(stalling, self._state)
        self.plug()

    @contextlib.contextmanager
    def claimed(self, machines):
        """Meanwhile another program has so many machines."""
        with self.path.open("r+") as node:
            fcntl.lockf(node, fcntl.LOCK_EX, machines)
            yield

    def calls(self):
        with self._state.open("rb") as file:
            file.seek(self._read_to)
            while len(head := file.read(_RECORD.size)) == _RECORD.size:
                *fields, length = _RECORD.unpack(head)
                if len(data := file.read(length)) < length:
                    break
                self._calls.append(Call(*fields, data))
                self._read_to = file.tell()
        return list(self._calls)

    def transfers(self):
        return [each for each in self.calls() if each.number == TRANSFER]

    def output(self, gpio, chip, pixels, **more):
        """An [[outputs]] table with no gamma, so that bytes arrive as sent."""
        keys = f'name = "gpio{gpio}"\ndriver = "pio"\ndevice = "{self.path}"\ngpio = {gpio}\nchip = "{chip}"\n'
        rest = "".join(f"{key} = {value}\n" for key, value in more.items())
        return f"[[outputs]]\n{keys}pixels = {pixels}\ngamma = 1.0\n{rest}"


@functools.lru_cache(maxsize=1024)
def lane_bytes(words, pin=0):
    """What a transfer of equally long lanes has for a pin, counted from the first. Far quicker than the emulator."""
    byte, bit = divmod(pin + 1, 8)
    digits = words[4 + byte :: 4].translate(bytes(b"01"[each >> bit & 1] for each in range(256)))
    return int(digits, 2).to_bytes(len(digits) // 8)
