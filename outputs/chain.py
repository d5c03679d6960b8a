"""A model of a chain of chips: what it latches from a waveform, judged by the datasheet's windows."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from outputs.chips import Chip

Pulse = tuple[float, float]  # high, then low, in nanoseconds


class OutOfSpec(Exception):
    """The waveform is one that the chip's datasheet does not allow."""


@dataclass(frozen=True)
class Latched:
    header: bytes
    data: bytes  # in the wire's order
    rgb: bytes  # put back in R, G, B order


def pulses(line: bytes, clock_hz: float) -> list[Pulse]:
    """The pulses that a shift register makes of `line`, most significant bit first."""
    tick_ns = 1e9 / clock_hz
    bits = f"{int.from_bytes(line):b}"
    return [(len(high) * tick_ns, len(low) * tick_ns) for high, low in re.findall("(1+)(0*)", bits)]


def latch(chip: Chip, waveform: Iterable[Pulse]) -> list[Latched]:
    """One frame for each reset. A waveform that does not end with one is out of spec."""

    @cache
    def read(high_ns: float, low_ns: float) -> str:
        for bit, high, low in (("0", chip.zero_high_ns, chip.zero_low_ns), ("1", chip.one_high_ns, chip.one_low_ns)):
            if high.margin(high_ns) >= 0:
                if low_ns >= chip.reset_ns:
                    return f"{bit}/"
                if low.margin(low_ns) >= 0 and chip.period_ns.margin(high_ns + low_ns) >= 0:
                    return bit
        raise OutOfSpec(f"{high_ns:.0f} ns high and {low_ns:.0f} ns low is no bit to a {chip.name}")

    *frames, unfinished = "".join([read(*pulse) for pulse in waveform]).split("/")
    if unfinished:
        raise OutOfSpec("the waveform ends without a reset")
    return [_frame(chip, bits) for bits in frames]


def _frame(chip: Chip, bits: str) -> Latched:
    header_bytes = len(chip.header())
    if len(bits) % 24 or len(bits) < 8 * header_bytes:
        raise OutOfSpec(f"{len(bits)} bits are not a header and whole pixels")
    frame = int(bits, 2).to_bytes(len(bits) // 8)
    header, data = frame[:header_bytes], frame[header_bytes:]
    if chip.modes and not header.startswith(tuple(chip.modes.values())):
        raise OutOfSpec(f"{header.hex()} starts with no mode command")
    if chip.current_command and max(header[-3:]) > chip.current_command.top_code:
        raise OutOfSpec(f"{header.hex()} ends with no current command")
    rgb = bytearray(len(data))
    for place, colour in enumerate(chip.order):
        rgb["RGB".index(colour) :: 3] = data[place::3]
    return Latched(header, data, bytes(rgb))
