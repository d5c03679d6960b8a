"""Measured widths against a chip's windows. A measured width can be up to one sample from the real one."""

from dataclasses import dataclass
from enum import StrEnum

from node.tools.analyse.tally import Histogram, Tally
from outputs.chip import Chip, Window

_SAMPLES_A_WINDOW = 1.5  # the fewest with which a steady pulse in mid-window is seen to be there
_ROUNDING_NS = 1.5  # of a file's times, and of the histogram's widths


class Verdict(StrEnum):
    INSIDE = "inside"
    CLOSE = "within a sample"
    UNSURE = "cannot tell"
    OUTSIDE = "outside"


@dataclass(frozen=True)
class Measure:
    name: str
    title: str
    window: Window
    widths: Histogram
    sample_ns: float

    @property
    def count(self) -> int:
        return sum(self.widths.values())

    @property
    def mean_ns(self) -> float:
        return sum(width * count for width, count in self.widths.items()) / self.count

    @property
    def margin_ns(self) -> float:
        return min(map(self.window.margin, self.widths))

    def is_outside(self, width_ns: int) -> bool:
        # Long widths are rounded down to 12 significant bits.
        rounding_ns = max(_ROUNDING_NS, width_ns / 2048 if width_ns < self.window.shortest else 0)
        return self.window.margin(width_ns) < -self.sample_ns - rounding_ns

    @property
    def outside(self) -> int:
        return sum(count for width, count in self.widths.items() if self.is_outside(width))

    @property
    def verdict(self) -> Verdict:
        if self.outside:
            return Verdict.OUTSIDE
        if self.margin_ns >= 0:
            return Verdict.INSIDE
        # Over many pulses the errors of sampling cancel, unless the two clocks happen to keep step.
        slack_ns = self.sample_ns / 4 + max(_ROUNDING_NS, self.mean_ns / 2048)
        return Verdict.CLOSE if self.window.margin(self.mean_ns) >= -slack_ns else Verdict.UNSURE


def measures(tally: Tally, chip: Chip, sample_ns: float) -> list[Measure]:
    """Those that the capture has."""
    pulse, pause = ("low", "high") if chip.idle_high else ("high", "low")
    rows = (
        ("zero_high", f"0 {pulse}", chip.zero_high_ns),
        ("one_high", f"1 {pulse}", chip.one_high_ns),
        ("zero_low", f"0 {pause}", chip.zero_low_ns),
        ("one_low", f"1 {pause}", chip.one_low_ns),
        ("period", "period", chip.period_ns),
        ("reset", "reset", Window(chip.reset_ns)),
    )
    histograms = (*tally.widths, tally.resets)
    return [Measure(*row, widths, sample_ns) for row, widths in zip(rows, histograms, strict=True) if widths]


def longest_sample_ns(chip: Chip) -> float:
    """With which the chip's pulses can still be judged."""
    return min(each.longest - each.shortest for each in (chip.zero_high_ns, chip.one_high_ns)) / _SAMPLES_A_WINDOW or 1


def tells_bits_apart(chip: Chip, sample_ns: float) -> bool:
    """Whether no pulse in mid-window can be missed, or taken for the other bit."""
    zero_ns, one_ns = sum(chip.zero_high_ns) / 2, sum(chip.one_high_ns) / 2
    return sample_ns <= max(longest_sample_ns(chip), min(zero_ns, (one_ns - zero_ns) / 2))
