"""The one timing that all lanes of a bridge share: whole ticks of the Pico's clock, inside every chip's windows."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from outputs._native import Bridge
from outputs.chip import Chip, Window
from outputs.solver import BUDGET_PIXELS, longest_frame_s

_TICK_NS = Bridge.TICK_NS


class Timing(NamedTuple):
    """In ticks."""

    zero_high: int
    one_high: int
    period: int
    reset_us: int

    def frame_s(self, frame_bytes: int) -> float:
        return 8 * frame_bytes * self.period * _TICK_NS / 1e9 + self.reset_us / 1e6


def shared_timing(chips: Sequence[Chip], *, fastest: bool = False) -> Timing | None:
    """The quickest; or, within the 30 fps budget, the one with most margin on the high times, then on the rest."""
    margins = dict(_in_spec(chips))
    if not margins:
        return None
    quickest = next(iter(margins))
    if fastest:
        return quickest
    frame_bytes = max(chip.frame_bytes(BUDGET_PIXELS) for chip in chips)
    slowest_s = longest_frame_s(quickest.frame_s(frame_bytes))
    return max((each for each in margins if each.frame_s(frame_bytes) <= slowest_s), key=margins.__getitem__)


def _in_spec(chips: Sequence[Chip]) -> Iterator[tuple[Timing, tuple[float, float]]]:
    """The best timing of each period, shortest first, with its margin on the high times and its least margin."""
    zero_high, zero_low, one_high, one_low, periods = (
        _overlap([getattr(chip, window) for chip in chips])
        for window in ("zero_high_ns", "zero_low_ns", "one_high_ns", "one_low_ns", "period_ns")
    )
    reset_us = math.ceil(max(chip.reset_ns for chip in chips) / 1000)
    for period in _ticks(periods.shortest, periods.longest):
        zero, one = _pulse(zero_high, zero_low, period), _pulse(one_high, one_low, period)
        if zero and one and zero < one:
            highs = min(zero_high.margin(zero * _TICK_NS), one_high.margin(one * _TICK_NS))
            lows = min(zero_low.margin((period - zero) * _TICK_NS), one_low.margin((period - one) * _TICK_NS))
            yield Timing(zero, one, period, reset_us), (highs, min(highs, lows, periods.margin(period * _TICK_NS)))


def _pulse(high: Window, low: Window, period: int) -> int | None:
    """As near to the middle of its window as the rest of the period allows."""
    period_ns = period * _TICK_NS
    least_low_ns = max(low.shortest, Bridge.MIN_LOW_TICKS * _TICK_NS)
    allowed = _ticks(max(high.shortest, period_ns - low.longest), min(high.longest, period_ns - least_low_ns))
    middle = round((high.shortest + min(high.longest, period_ns)) / 2 / _TICK_NS)
    return min(max(middle, allowed[0]), allowed[-1]) if allowed else None


def _ticks(shortest_ns: float, longest_ns: float) -> range:
    most = math.floor(min(longest_ns / _TICK_NS, Bridge.MAX_PERIOD_TICKS))
    return range(max(1, math.ceil(shortest_ns / _TICK_NS)), most + 1)


def _overlap(windows: Sequence[Window]) -> Window:
    return Window(max(each.shortest for each in windows), min(each.longest for each in windows))
