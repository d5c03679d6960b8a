"""A model of a chain of chips: what it latches from a waveform, judged by the datasheet's windows."""

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cache

from outputs.chip import COLOURS, Chip

Pulse = tuple[float, float]  # high, then low, in nanoseconds


class OutOfSpec(Exception):
    """The waveform is one that the chip's datasheet does not allow."""


@dataclass(frozen=True)
class Latched:
    header: bytes
    data: bytes  # in the wire's order
    rgb: bytes  # put back in the order of COLOURS; two bytes a colour on a 16-bit chip


def pulses(line: bytes, clock_hz: float, idle_high: bool = False) -> list[Pulse]:
    """The pulses that a shift register makes of `line`, most significant bit first."""
    tick_ns = 1e9 / clock_hz
    bits = f"{int.from_bytes(line) ^ (256 ** len(line) - 1 if idle_high else 0):b}"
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
    return [frame_of(chip, bits) for bits in frames]


def frame_of(chip: Chip, bits: str) -> Latched:
    """What a chain makes of the bits between two resets."""
    header_bytes = len(chip.header())
    if len(bits) < 8 * header_bytes or (len(bits) - 8 * header_bytes) % (8 * chip.pixel_bytes):
        raise OutOfSpec(f"{len(bits)} bits are not a header and whole pixels")
    frame = int(bits, 2).to_bytes(len(bits) // 8)
    header, data = frame[:header_bytes], frame[header_bytes:]
    _check_header(chip, header)
    rgb, width = bytearray(len(data)), chip.bits // 8
    for place, colour in enumerate(chip.order):
        for byte in range(width):
            rgb[width * COLOURS.index(colour) + byte :: chip.pixel_bytes] = data[
                width * place + byte :: chip.pixel_bytes
            ]
    return Latched(header, data, bytes(rgb))


def _check_header(chip: Chip, header: bytes) -> None:
    mode = next((each for each in chip.modes.values() if header.startswith(each)), None) if chip.modes else b""
    if mode is None:
        raise OutOfSpec(f"{header.hex()} starts with no mode command")
    if command := chip.current_command:
        codes, complements = header[len(mode) :][: chip.colours], header[len(mode) + chip.colours :]
        if max(codes) > command.top_code or any(a ^ b != 0xFF for a, b in zip(codes, complements, strict=False)):
            raise OutOfSpec(f"{header.hex()} ends with no current command")


def shown(
    chip: Chip,
    pixels: int,
    main: Latched | None,
    backup: Latched | None,
    dead: Container[int] = (),
    backup_lead_bits: float = 0,
) -> list[bytes | None]:
    """What each chip of a chain shows, given the frames on the first one's two pins; None where it gets no data.

    A chip's backup pin is wired to the data entering the chip before it, so it discards one pixel's worth.
    `backup_lead_bits` is how long before the main line's frame the backup line's began.
    """
    size = chip.pixel_bytes
    if chip.backup_leads and main and backup and round(backup_lead_bits) != 8 * size:
        raise OutOfSpec(f"a {chip.name}'s backup pin must lead by {8 * size} bits, not by {backup_lead_bits:g}")
    on_main, on_backup = main.rgb if main else None, backup.rgb if backup else None
    lit: list[bytes | None] = []
    for index in range(pixels):
        spare = on_backup[size:] if on_backup and chip.backup_pin else None
        heard = None if index in dead else (spare or on_main) if chip.backup_leads else (on_main or spare)
        lit.append(heard[:size] if heard else None)
        on_main, on_backup = heard and heard[size:], on_main
    return lit
