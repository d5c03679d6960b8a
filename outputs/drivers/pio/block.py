"""Sets up state machines and pins by the calls of the kernel's rp1-pio driver. Rust sends the frames."""

import errno
import fcntl
import os
import struct
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from outputs._native import Pio
from outputs.driver import Wiring
from outputs.drivers.pio import program
from outputs.drivers.pio.machines import MACHINES, Machine, share_out

# Each call's number, and the layout of its argument.
_CONFIG_XFER, _CONFIG_XFER32 = (0, "4H"), (3, "2H2I")
_ADD_PROGRAM, _SM_CLAIM, _SM_IS_CLAIMED, _SM_INIT = (11, "34H"), (20, "H"), (22, "H"), (30, "2H4I")
_SM_SET_PINS, _SM_SET_PINDIRS, _SM_SET_ENABLED = (35, "H2x2I"), (36, "H2x2I"), (37, "HBx")
_GPIO_SET_FUNCTION, _GPIO_SET_OUTOVER = (51, "2H"), (53, "2H")
_ANY_ORIGIN, _FUNCTION_PIO, _TO_MACHINE = 0xFFFF, 7, 0
_SHIFTCTRL = 0x400A0000  # one long FIFO, whose words are fetched unasked and shifted out lowest bit first


class Block(Pio):
    """Each machine has a descriptor of its own, and closing that frees it. Its pins then stay at rest."""

    path: str
    _idle_high: dict[int, bool]  # of the pins that are ours already

    def set_lanes(self, lanes: Sequence[Wiring]) -> None:
        """Between two frames, so that no pixel sees it."""
        self.set_turns([])
        with ExitStack() as files:
            turns = share_out(lanes)
            self.set_turns(
                [[self._start(files.enter_context(_opened(self.path)), each, lanes) for each in turn] for turn in turns]
            )

    def _start(
        self, fd: int, machine: Machine, lanes: Sequence[Wiring]
    ) -> tuple[int, int, int, int, int, list[tuple[int, int, int]]]:
        timing, pins, code = machine.timing, machine.pins, program.instructions(machine.timing)
        try:
            number = _call(fd, _SM_CLAIM, 0)
            offset = _call(fd, _ADD_PROGRAM, len(code), _ANY_ORIGIN, *code, *[0] * (32 - len(code)))
        except OSError as error:
            # The firmware's own "none is free" is -1, which reads as EPERM.
            raise OSError(errno.EBUSY, os.strerror(errno.EBUSY)) if error.errno == errno.EPERM else error from None
        is_small = machine.buffer_bytes <= Pio.SMALL_BUFFER_BYTES
        _call(fd, _CONFIG_XFER if is_small else _CONFIG_XFER32, number, _TO_MACHINE, machine.buffer_bytes, 1)
        for lane in machine.lanes:
            if self._idle_high.get(lane.outlet) != lane.chip.idle_high:
                self._take_pin(fd, number, lane.outlet, lane.chip.idle_high)
        clkdiv = timing.tick_ns // program.CLOCK_NS << 16
        execctrl = (offset + len(code) - 1) << 12 | (offset + program.WRAP_TO) << 7
        _call(fd, _SM_INIT, number, offset, clkdiv, execctrl, _SHIFTCTRL, len(pins) << 20 | pins.start)
        _call(fd, _SM_SET_ENABLED, 1 << number, True)
        rows = [(lanes.index(each), each.outlet - pins.start, each.delay_bytes) for each in machine.lanes]
        return fd, number, machine.buffer_bytes, timing.period * timing.tick_ns, timing.reset_us, rows

    def _take_pin(self, fd: int, number: int, gpio: int, idle_high: bool) -> None:
        """It is driven only once its level is right, so that the chips see no stray pulse."""
        _call(fd, _SM_SET_PINDIRS, number, 0, 1 << gpio)
        _call(fd, _SM_SET_PINS, number, 0, 1 << gpio)
        _call(fd, _GPIO_SET_FUNCTION, gpio, _FUNCTION_PIO)
        _call(fd, _GPIO_SET_OUTOVER, gpio, idle_high)
        _call(fd, _SM_SET_PINDIRS, number, 1 << gpio, 1 << gpio)
        self._idle_high[gpio] = idle_high


@contextmanager
def open_block(path: str) -> Iterator[Block]:
    block = Block()
    block.path, block._idle_high = path, {}
    try:
        yield block
    finally:
        block.set_turns([])


def takes_large_buffers(path: str) -> bool:
    """Claims nothing: a driver that knows the call refuses a machine that does not exist. Raises OSError."""
    with _opened(path) as fd:
        _call(fd, _SM_IS_CLAIMED, 1)  # which any other device refuses
        try:
            _call(fd, _CONFIG_XFER32, MACHINES, _TO_MACHINE, 0, 0)
        except OSError as error:
            return error.errno == errno.EINVAL
    return True


@contextmanager
def _opened(path: str) -> Iterator[int]:
    fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    try:
        yield fd
    finally:
        os.close(fd)


def _call(fd: int, call: tuple[int, str], *fields: int) -> int:
    number, layout = call
    argument = struct.pack(layout, *fields)
    # The driver writes back as many bytes as the number that it returns, which may be more than it read.
    return int(fcntl.ioctl(fd, 0x40006600 | len(argument) << 16 | number, bytearray(argument.ljust(128, b"\0"))))
