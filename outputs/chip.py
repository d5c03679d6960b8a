"""What there is to know about an LED chip."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

COLOURS = "RGBWC"  # C is cold white; beside it, W is the warm one


class Kind(StrEnum):
    """Of a chip, and so of its output. A driver names the kinds that it takes."""

    SINGLE_WIRE = "single-wire"  # a bit is the length of a pulse
    CLOCKED = "clocked"  # data and a clock, on two wires
    RAW = "raw"  # channels that are no pixels, and leave as they came


class Window(NamedTuple):
    """The shortest and longest allowed time, in nanoseconds."""

    shortest: float
    longest: float = math.inf

    def margin(self, time_ns: float) -> float:
        """How far inside the window a time lies; negative outside. Rounded, so that an exact edge is inside."""
        return round(min(time_ns - self.shortest, self.longest - time_ns), 3)

    def __str__(self) -> str:
        return f"{self.shortest:g}–{self.longest:g}" if self.longest < math.inf else f"≥ {self.shortest:g}"


@dataclass(frozen=True)
class CurrentCommand:
    """A byte for each colour, sent before every frame, whose codes are even steps of current."""

    lowest_ma: float
    highest_ma: float
    top_code: int
    rated_ma: tuple[float, ...]  # what each LED survives, red first
    complemented: bool = False  # whether the bytes are followed by their complements

    @property
    def limits_ma(self) -> list[float]:
        """The most for red, green, blue and white."""
        return [min(each, self.highest_ma) for each in (*self.rated_ma, self.lowest_ma)[:4]]

    def code(self, current_ma: float) -> int:
        """Rounded down, so that an LED never gets more than was asked."""
        return int((current_ma - self.lowest_ma) * self.top_code / (self.highest_ma - self.lowest_ma) + 1e-9)

    def current_ma(self, code: int) -> float:
        return self.lowest_ma + code * (self.highest_ma - self.lowest_ma) / self.top_code


@dataclass(frozen=True)
class Clocking:
    """A clocked chip's frame: zeros, the pixels, and an end frame that clocks them through to the last one."""

    packing: str  # of a pixel's levels: see encoder/pixels/src/clocked.rs
    pixel_bytes: int
    start_bytes: int = 0
    end_bytes: int = 0
    pixels_per_end_byte: int = 0  # so many more pixels need one more
    end_byte: bytes = b"\0"
    clock_hz: int = 4_000_000  # by default

    @property
    def has_brightness(self) -> bool:
        return self.packing == "brightness"

    def end(self, pixels: int) -> bytes:
        more = math.ceil(pixels / self.pixels_per_end_byte) if self.pixels_per_end_byte else 0
        return self.end_byte * (self.end_bytes + more)


_ANY_TIME = Window(0)


@dataclass(frozen=True)
class Chip:
    """Only a single-wire chip has windows. If it idles high its pulses are low: read "high" as the pulse."""

    name: str
    order: str  # of COLOURS
    zero_high_ns: Window = _ANY_TIME
    one_high_ns: Window = _ANY_TIME
    zero_low_ns: Window = _ANY_TIME
    one_low_ns: Window = _ANY_TIME
    period_ns: Window = _ANY_TIME
    reset_ns: int = 0  # the pause that latches a frame
    supply_v: float = 5
    lit_ma: float = 20  # a colour, the hungriest where they differ; the default where the current is commanded
    idle_ma: float = 1
    bits: int = 8  # a colour
    idle_high: bool = False
    backup_pin: bool = False
    series_leds: bool = False  # one colour draws as much as white
    own_gamma: bool = False
    reacts_to_silence: bool = False
    longest_chain: int | None = None
    modes: Mapping[str, bytes] | None = field(default=None, hash=False)  # the first is the default
    current_command: CurrentCommand | None = None
    lit_ma_by_colour: Sequence[float] | None = None  # where they differ: red, green, blue, white
    backup_leads: bool = False  # it takes the pin that it hears first, and expects the backup one pixel early
    clocking: Clocking | None = None

    @property
    def kind(self) -> Kind:
        return Kind.CLOCKED if self.clocking else Kind.SINGLE_WIRE if self.order else Kind.RAW

    @property
    def colours(self) -> int:
        return len(self.order)

    @property
    def pixel_bytes(self) -> int:
        """Of raw channels, each counts as a pixel."""
        return self.clocking.pixel_bytes if self.clocking else self.colours * self.bits // 8 or 1

    @property
    def refresh_ms(self) -> int:
        """Between the 100 ms of a 10 fps stream and the 160 ms after which the GDS5908 changes its input pin."""
        return 130 if self.reacts_to_silence else 1000

    def header(self, mode: str | None = None, current_ma: Sequence[float] | None = None) -> bytes:
        """The commands that go before every frame's pixels. `current_ma` is red, green, blue, then any white."""
        header = self.modes[mode or next(iter(self.modes))] if self.modes else b""
        if command := self.current_command:
            currents = current_ma or [self.lit_ma] * 4
            codes = bytes(command.code(currents[COLOURS.index(colour)]) for colour in self.order)
            header += codes + (bytes(code ^ 0xFF for code in codes) if command.complemented else b"")
        return header

    def frame_bytes(self, pixels: int) -> int:
        """The data in a frame, with any header, start frame and end frame."""
        around = self.clocking.start_bytes + len(self.clocking.end(pixels)) if self.clocking else len(self.header())
        return around + self.pixel_bytes * pixels
