"""LED chips as data. docs/chips.md says which bounds the datasheets leave open."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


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

    def code(self, current_ma: float) -> int:
        """Rounded down, so that an LED never gets more than was asked."""
        return int((current_ma - self.lowest_ma) * self.top_code / (self.highest_ma - self.lowest_ma) + 1e-9)

    def current_ma(self, code: int) -> float:
        return self.lowest_ma + code * (self.highest_ma - self.lowest_ma) / self.top_code


@dataclass(frozen=True)
class Chip:
    name: str
    order: str
    zero_high_ns: Window
    one_high_ns: Window
    zero_low_ns: Window
    one_low_ns: Window
    period_ns: Window
    reset_ns: int
    supply_v: float
    lit_ma: float  # a colour; the default where the current is commanded
    idle_ma: float
    series_leds: bool = False  # one colour draws as much as white
    own_gamma: bool = False
    reacts_to_silence: bool = False
    longest_chain: int | None = None
    modes: Mapping[str, bytes] | None = None  # the first is the default
    current_command: CurrentCommand | None = None

    @property
    def refresh_ms(self) -> int:
        """Between the 100 ms of a 10 fps stream and the 160 ms after which the GDS5908 changes its input pin."""
        return 130 if self.reacts_to_silence else 1000

    def header(self, mode: str | None = None, current_ma: Sequence[float] | None = None) -> bytes:
        """The commands that go before every frame's pixels."""
        header = self.modes[mode or next(iter(self.modes))] if self.modes else b""
        if self.current_command:
            header += bytes(map(self.current_command.code, current_ma or [self.lit_ma] * 3))
        return header

    def frame_bytes(self, pixels: int) -> int:
        """The data in a frame, header included."""
        return len(self.header()) + 3 * pixels


_CHIPS = (
    Chip(
        "gds3828",
        "RGB",
        zero_high_ns=Window(250, 350),
        one_high_ns=Window(850, 950),
        zero_low_ns=Window(850, 20_000),
        one_low_ns=Window(250, 20_000),
        period_ns=Window(1200),
        reset_ns=200_000,
        supply_v=5,
        lit_ma=12,
        idle_ma=0.25,
    ),
    Chip(
        "3838",
        "GRB",
        zero_high_ns=Window(200, 470),
        one_high_ns=Window(580, 1000),
        zero_low_ns=Window(700, 10_000),
        one_low_ns=Window(200, 10_000),
        period_ns=Window(1200),
        reset_ns=80_000,
        supply_v=5,
        lit_ma=12,
        idle_ma=0.5,
    ),
    Chip(
        "gs8208",
        "RGB",
        zero_high_ns=Window(250, 375),
        one_high_ns=Window(850, 1025),
        zero_low_ns=Window(750, 10_000),
        one_low_ns=Window(250, 10_000),
        period_ns=Window(1000, 2500),
        reset_ns=300_000,
        supply_v=12,
        lit_ma=18,
        idle_ma=2.5,
        series_leds=True,
        own_gamma=True,
        reacts_to_silence=True,
    ),
    Chip(
        "yx1903d",
        "RGB",
        zero_high_ns=Window(200, 400),
        one_high_ns=Window(800, 1000),
        zero_low_ns=Window(800, 1000),
        one_low_ns=Window(200, 400),
        period_ns=Window(1000, 1400),
        reset_ns=80_000,
        supply_v=5,
        lit_ma=17,
        idle_ma=2,
        longest_chain=1024,
    ),
    Chip(
        "gds5908",
        "RGB",
        zero_high_ns=Window(200, 280),
        one_high_ns=Window(400, 560),
        zero_low_ns=Window(550, 25_000),
        one_low_ns=Window(270, 25_000),
        period_ns=Window(830, 2500),
        reset_ns=80_000,
        supply_v=5,
        lit_ma=8,
        idle_ma=0.8,
        own_gamma=True,
        reacts_to_silence=True,
        modes={
            "normal": bytes.fromhex("FFFFFF 000000"),
            "din": bytes.fromhex("FFFFFA 000005"),
            "fdin": bytes.fromhex("FFFFF5 00000A"),
            "test": bytes.fromhex("FFFFF0 00000F"),
        },
        current_command=CurrentCommand(lowest_ma=2, highest_ma=25, top_code=127, rated_ma=(30, 20, 20)),
    ),
)
CHIPS = {chip.name: chip for chip in _CHIPS}
