"""What was counted on one channel. "High" is the pulse's level, also on a chip that idles high."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from outputs.chip import Chip

Histogram = Mapping[int, int]  # how often each width occurs, in nanoseconds
_COARSEST_SAMPLE_NS = 1000


class Rules(NamedTuple):
    """How the pulses are cut into bits and frames."""

    idle_high: bool
    split_ns: float  # a longer pulse is a 1
    gap_ns: float  # a longer level is no part of a bit
    reset_ns: float
    header_bits: int

    @classmethod
    def of(cls, chip: Chip) -> "Rules":
        zero, one = chip.zero_high_ns, chip.one_high_ns
        split_ns = min(max((sum(zero) + sum(one)) / 4, zero.longest), one.shortest - 1)
        bit_ns = max(chip.period_ns.shortest, zero.shortest + chip.zero_low_ns.shortest, one.longest)
        # A reset may measure a sample short. It is judged afterwards, when the sample rate is known.
        reset_ns = max(chip.reset_ns - _COARSEST_SAMPLE_NS, 0.9 * chip.reset_ns)
        return cls(chip.idle_high, split_ns, 2 * bit_ns, reset_ns, 8 * len(chip.header()))


@dataclass(frozen=True)
class Tally:
    duration_ns: float
    # Of whole frames: those with a reset before and after.
    widths: Sequence[Histogram]  # the high time of a 0 and of a 1, the low time of a 0 and of a 1, and the period
    gaps: int
    longest_gap: tuple[float, float, int]  # its width, its time, and the bits of the frame before it
    resets: Histogram
    lengths: Mapping[int, int]  # how many frames have so many bits
    first_bits: str
    headers: set[str]
    starts_ns: tuple[float, float] | None  # of the first and the last
    # Of the rest.
    cut_frames: int
    rests: int  # long stays at the pulse's level, between frames
    dropouts: int  # stays at neither level
    burst_ends: Sequence[int]  # how often short pulses border on a long low, and on a long high
    longest_low_ns: float
    intervals_ps: set[int]  # between edges: enough of them to tell the sample rate by

    @property
    def frames(self) -> int:
        return sum(self.lengths.values())

    @property
    def usual_bits(self) -> int:
        return max(self.lengths, key=lambda bits: (self.lengths[bits], bits), default=0)
