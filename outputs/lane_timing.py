"""The one timing that lanes share on a bridge or a state machine: whole ticks, inside every chip's windows."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from outputs.chip import Chip, Window
from outputs.solver import BUDGET_PIXELS, longest_frame_s


class Ticks(NamedTuple):
    """What a device can count."""

    tick_ns: int
    max_period: int
    min_low: int

    def within(self, shortest_ns: float, longest_ns: float) -> range:
        most = math.floor(min(longest_ns / self.tick_ns, self.max_period))
        return range(max(1, math.ceil(shortest_ns / self.tick_ns)), most + 1)


class Timing(NamedTuple):
    """In ticks."""

    zero_high: int
    one_high: int
    period: int
    reset_us: int
    tick_ns: int

    @property
    def pulses_ns(self) -> tuple[int, int, int]:
        return self.zero_high * self.tick_ns, self.one_high * self.tick_ns, self.period * self.tick_ns

    def frame_s(self, frame_bytes: int) -> float:
        return 8 * frame_bytes * self.period * self.tick_ns / 1e9 + self.reset_us / 1e6


def shared_timing(chips: Sequence[Chip], ticks: Ticks, *, fastest: bool = False) -> Timing | None:
    """The quickest; or, within the 30 fps budget, the one with most margin on the high times, then on the rest."""
    margins = dict(_in_spec(chips, ticks))
    if not margins:
        return None
    quickest = next(iter(margins))
    if fastest:
        return quickest
    frame_bytes = max(chip.frame_bytes(BUDGET_PIXELS) for chip in chips)
    slowest_s = longest_frame_s(quickest.frame_s(frame_bytes))
    return max((each for each in margins if each.frame_s(frame_bytes) <= slowest_s), key=margins.__getitem__)


def _in_spec(chips: Sequence[Chip], ticks: Ticks) -> Iterator[tuple[Timing, tuple[float, float]]]:
    """The best timing of each period, shortest first, with its margin on the high times and its least margin."""
    zero_high, zero_low, one_high, one_low, periods = (
        _overlap([getattr(chip, window) for chip in chips])
        for window in ("zero_high_ns", "zero_low_ns", "one_high_ns", "one_low_ns", "period_ns")
    )
    reset_us, tick_ns = math.ceil(max(chip.reset_ns for chip in chips) / 1000), ticks.tick_ns
    for period in ticks.within(periods.shortest, periods.longest):
        zero, one = _pulse(zero_high, zero_low, period, ticks), _pulse(one_high, one_low, period, ticks)
        if zero and one and zero < one:
            highs = min(zero_high.margin(zero * tick_ns), one_high.margin(one * tick_ns))
            lows = min(zero_low.margin((period - zero) * tick_ns), one_low.margin((period - one) * tick_ns))
            yield (
                Timing(zero, one, period, reset_us, tick_ns),
                (highs, min(highs, lows, periods.margin(period * tick_ns))),
            )


def _pulse(high: Window, low: Window, period: int, ticks: Ticks) -> int | None:
    """As near to the middle of its window as the rest of the period allows."""
    period_ns = period * ticks.tick_ns
    least_low_ns = max(low.shortest, ticks.min_low * ticks.tick_ns)
    allowed = ticks.within(max(high.shortest, period_ns - low.longest), min(high.longest, period_ns - least_low_ns))
    middle = round((high.shortest + min(high.longest, period_ns)) / 2 / ticks.tick_ns)
    return min(max(middle, allowed[0]), allowed[-1]) if allowed else None


def _overlap(windows: Sequence[Window]) -> Window:
    return Window(max(each.shortest for each in windows), min(each.longest for each in windows))
