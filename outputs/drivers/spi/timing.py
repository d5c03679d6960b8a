"""Learns the real clock, which Linux never tells, by timing transfers that leave the line idle.

A busy machine only ever adds time, and adds it regardless of a transfer's length. So one transfer that ends early
proves a fast clock, but only several of different lengths, all late in proportion, show a slow one.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

TOLERANCE = 0.04  # the tightest window, 900 ± 50 ns, allows 5.5%
_SHORT_BYTES = 128  # enough for DMA on every controller that we know
_LONGEST_S = 0.009
_SHARES = (1.0, 0.44, 0.92, 0.52, 0.84, 0.6, 0.76, 0.68)  # of the longest transfer
_AGREEING = 5
_REST_S = 0.004  # work would hold a scaling clock at its highest
_OVERHEAD_S = 0.0004  # the most that an undisturbed call adds to its time on the wire
_BUDGET_S = 0.18


class Sample(NamedTuple):
    planned_s: float
    taken_s: float


@dataclass(frozen=True)
class Timing:
    short: Sample  # the quickest of the short transfers, whose time is mostly the call's own
    long: Sequence[Sample]

    @property
    def stretch(self) -> float | None:
        """Real time over planned time, or None where the machine was too busy to tell."""
        short = self.short
        slopes = sorted((each.taken_s - short.taken_s) / (each.planned_s - short.planned_s) for each in self.long)
        at_most = min(each.taken_s / each.planned_s for each in self.long)
        spread = min(0.02, max(0.006, 0.15 * abs(slopes[0] - 1)))
        agree = len(slopes) >= _AGREEING and slopes[_AGREEING - 1] - slopes[0] <= spread
        if agree and abs(short.taken_s - slopes[0] * short.planned_s) <= _OVERHEAD_S:
            return slopes[0] if slopes[0] >= 1 or at_most < 1 else 1.0
        return at_most if at_most < 1 - TOLERANCE else None

    @property
    def is_exact(self) -> bool:
        return (stretch := self.stretch) is not None and abs(stretch - 1) <= 0.01

    def shows(self, stretch: float) -> bool:
        """Whether the clock spent part of the time at this stretch, as one that scales does."""
        return sum(0 <= each.taken_s - stretch * each.planned_s <= _OVERHEAD_S for each in self.long) >= _AGREEING - 1


def measure(send_idle: Callable[[int], object], clock_hz: float, most_bytes: int) -> Timing | None:
    """`send_idle` sends so many idle bytes. None if `most_bytes` is too few to learn from."""

    def timed(length: int) -> Sample:
        start_s = time.perf_counter()
        send_idle(length)
        return Sample(8 * length / clock_hz, time.perf_counter() - start_s)

    longest = min(most_bytes, _LONGEST_S * clock_hz / 8)
    if longest < 4 * _SHORT_BYTES:
        return None
    short, long, deadline_s = [], [], time.perf_counter() + _BUDGET_S
    for share in _SHARES:
        short.append(timed(_SHORT_BYTES))
        long.append(timed(int(share * longest)))
        if time.perf_counter() > deadline_s:
            break
        time.sleep(_REST_S)
    return Timing(min(short), long)
