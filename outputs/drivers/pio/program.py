"""A state machine's program, and the timing that it can give its chips. Its words are in pio_words.rs."""

from collections.abc import Iterable
from functools import lru_cache

from outputs.chip import Chip
from outputs.lane_timing import Ticks, Timing, shared_timing

CLOCK_NS = 5
WRAP_TO = 1  # the instruction that follows the last
_DIVIDERS = (2, 3, 4, 5, 6, 8, 10, 20, 40)  # whole ones, as a fraction makes the ticks uneven
_MOST_TICKS = 32  # of one instruction
_LEAST_LOW_TICKS, _MOST_LOW_TICKS = 4, 3 * _MOST_TICKS + 1
_OUT_Y_32, _OUT_X_1, _OUT_PINS_31 = 0x6040, 0x6021, 0x601F
_MOV_PINS_Y, _MOV_PINS_NULL, _JMP_IF_X_TO_0, _NOP = 0xA002, 0xA003, 0x0040, 0xA042
_TIMED = ("order", "bits", "zero_high_ns", "one_high_ns", "zero_low_ns", "one_low_ns", "period_ns", "reset_ns")


def instructions(timing: Timing) -> list[int]:
    """Seven, so that four programs fit. It waits for words only while the pins rest, and all bits are as long."""
    lows = [(timing.period - timing.one_high - 1 + part) // 3 for part in range(3)]
    steps = (
        (_OUT_Y_32, 1),  # the pins that send in this run
        (_OUT_X_1, lows[0]),  # whether this bit is the run's last
        (_MOV_PINS_Y, timing.zero_high),
        (_OUT_PINS_31, timing.one_high - timing.zero_high),
        (_MOV_PINS_NULL, lows[1]),
        (_JMP_IF_X_TO_0, lows[2]),
        (_NOP, 1),  # for the tick that a new run would have taken
    )
    return [code | (ticks - 1) << 8 for code, ticks in steps]


def timing_of(chips: Iterable[Chip], *, fastest: bool = False) -> Timing | None:
    """On the finest ticks that the program can count. None if the chips do not agree."""
    return _solve(frozenset(Chip("", **{key: getattr(chip, key) for key in _TIMED}) for chip in chips), fastest)


@lru_cache(maxsize=256)  # each of 28 lanes asks about all the others
def _solve(chips: frozenset[Chip], fastest: bool) -> Timing | None:
    for divider in _DIVIDERS:
        ticks = Ticks(divider * CLOCK_NS, 2 * _MOST_TICKS + _MOST_LOW_TICKS, _LEAST_LOW_TICKS)
        timing = shared_timing(list(chips), ticks, fastest=fastest)
        if timing and _fits(timing):
            return timing
    return None


def _fits(timing: Timing) -> bool:
    longest_high = max(timing.zero_high, timing.one_high - timing.zero_high)
    return longest_high <= _MOST_TICKS and timing.period - timing.one_high <= _MOST_LOW_TICKS
