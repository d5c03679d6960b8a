"""Finds the clock and the symbols that put a chip's pulses inside its windows, or a clocked chip's clock."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from outputs.chip import Chip
from outputs.findings import Refusal

MAX_WIDTH = 16  # the encoder's widest symbol
# 30 fps, less a millisecond for the thread to wake and the kernel to set up the transfer.
_BUDGET_S = 1 / 30 - 0.001
BUDGET_PIXELS = 1024


@dataclass(frozen=True)
class Waveform:
    """Each data bit is `width` ticks of the clock, of which the first `zero_high` or `one_high` are high."""

    chip: Chip
    clock_hz: float
    width: int
    zero_high: int
    one_high: int
    shortest_transfer: int = 0

    def ns(self, ticks: int) -> float:
        return ticks * 1e9 / self.clock_hz

    @property
    def period_ns(self) -> float:
        return round(self.ns(self.width), 3)

    @cached_property
    def margin_ns(self) -> float:
        """How far the worse of the two high times lies inside its window."""
        chip = self.chip
        return min(chip.zero_high_ns.margin(self.ns(self.zero_high)), chip.one_high_ns.margin(self.ns(self.one_high)))

    @property
    def idle_bytes(self) -> int:
        """Before and after each frame: over a whole reset, as no controller promises its line's level at rest."""
        return max(int(self.chip.reset_ns / self.ns(8)) + 1, math.ceil(self.shortest_transfer / 2))

    def transfer_bytes(self, pixels: int) -> int:
        return self.chip.frame_bytes(pixels) * self.width + 2 * self.idle_bytes

    def frame_s(self, pixels: int) -> float:
        return 8 * self.transfer_bytes(pixels) / self.clock_hz


@dataclass(frozen=True)
class ClockedWaveform:
    """Each data bit is one tick of a clock that the chip gets too."""

    chip: Chip
    clock_hz: float

    @property
    def pause_us(self) -> int:
        """How long the clock rests after a frame, with a fifth to spare. Any such rest inside a frame would tear it."""
        return self.chip.reset_ns * 6 // 5000

    def transfer_bytes(self, pixels: int) -> int:
        return self.chip.frame_bytes(pixels)

    def frame_s(self, pixels: int) -> float:
        return 8 * self.transfer_bytes(pixels) / self.clock_hz + self.pause_us / 1e6


def choose_clock(chip: Chip, asked_hz: int | None, top_hz: float) -> ClockedWaveform:
    """The fastest clock that is not over the one asked for, on a device that divides `top_hz` by a whole number."""
    assert chip.clocking
    if asked_hz and asked_hz > math.ceil(top_hz):
        cause = f"This device's fastest clock is {top_hz / 1e6:g} MHz."
        raise Refusal("clock_hz", cause, f"Set clock_hz = {int(top_hz):_} or less, or remove it.")
    # Half a hertz more, so that 3_333_333 means a third of 10 MHz.
    return ClockedWaveform(chip, top_hz / math.ceil(top_hz / ((asked_hz or chip.clocking.clock_hz) + 0.5)))


def solve(
    chip: Chip,
    pixels: int,
    clocks_hz: Iterable[float],
    *,
    fastest: bool = False,
    shortest_transfer: int = 0,
    longest_transfer: float = math.inf,
) -> Waveform:
    """The best waveform on any of a device's clocks, or a Refusal that says what would work."""
    in_spec = [waveform for clock_hz in clocks_hz for waveform in _in_spec(chip, clock_hz, shortest_transfer)]
    if not in_spec:
        raise Refusal("chip", f"No clock of this device makes the {chip.name}'s pulses.", _what_would_fit(chip))
    whole = [waveform for waveform in in_spec if waveform.transfer_bytes(pixels) <= longest_transfer]
    if not whole:
        most = max(_most_pixels(waveform, int(longest_transfer)) for waveform in in_spec)
        raise Refusal(
            "pixels",
            f"{pixels} pixels do not fit in this device's longest transfer, {longest_transfer} bytes.",
            f"Use at most {most} pixels here, and put the rest on another output.",
        )
    if fastest:
        return min(whole, key=lambda each: (each.period_ns, each.transfer_bytes(pixels), -each.margin_ns))
    slowest_s = longest_frame_s(min(waveform.frame_s(BUDGET_PIXELS) for waveform in whole))
    quick = [waveform for waveform in whole if waveform.frame_s(BUDGET_PIXELS) <= slowest_s]
    # Symbols of 4 or 8 bits end each byte low, so a controller's pause between bytes harms no pulse.
    return min(quick, key=lambda each: (each.width not in (4, 8), -each.margin_ns, each.transfer_bytes(pixels)))


def longest_frame_s(quickest_s: float) -> float:
    """For BUDGET_PIXELS. Where nothing meets the budget, margin may cost a tenth of the frame rate and no more."""
    return _BUDGET_S if quickest_s <= _BUDGET_S else 1.1 * quickest_s


def _in_spec(chip: Chip, clock_hz: float, shortest_transfer: int = 0) -> Iterator[Waveform]:
    tick_ns = 1e9 / clock_hz
    zeros = [high for high in range(1, MAX_WIDTH) if chip.zero_high_ns.margin(high * tick_ns) >= 0]
    ones = [high for high in range(2, MAX_WIDTH) if zeros and chip.one_high_ns.margin(high * tick_ns) >= 0]
    for zero, one in ((zero, one) for zero in zeros for one in ones if zero < one):
        for width in range(one + 1, MAX_WIDTH + 1):
            if (
                chip.period_ns.margin(width * tick_ns) >= 0
                and chip.zero_low_ns.margin((width - zero) * tick_ns) >= 0
                and chip.one_low_ns.margin((width - one) * tick_ns) >= 0
            ):
                yield Waveform(chip, clock_hz, width, zero, one, shortest_transfer)


def _most_pixels(waveform: Waveform, longest_transfer: int) -> int:
    empty = waveform.transfer_bytes(0)
    return max(0, (longest_transfer - empty) // (waveform.transfer_bytes(1) - empty))


@lru_cache(maxsize=64)  # it tries 490 clocks, and every output of that chip would ask
def _what_would_fit(chip: Chip) -> str:
    possible = [waveform for tick_ns in range(20, 1000, 2) for waveform in _in_spec(chip, 1e9 / tick_ns)]
    if not possible:
        return "Check its timing windows: no clock fits them."
    best = min(possible, key=lambda each: (each.width, -each.margin_ns))
    return f"Use a device or a source clock that gives {best.clock_hz / 1e6:.3f} MHz, which would."
