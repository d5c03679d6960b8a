"""The sample rate of a file that does not state it."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise

_MOST_SAMPLES = 200  # in the shortest interval


def inferred_sample_ns(intervals_ps: Collection[int], tick_ns: float) -> float:
    """The longest time of which all intervals between edges are multiples, given that each edge was rounded to a tick.

    It may be a multiple of the real one, which only makes the judgement more careful.
    """
    widths = sorted(each / 1000 for each in intervals_ps if each)
    error_ns = 0.99 * tick_ns + 0.001
    # Long pauses tell nothing by themselves, but two that differ by one sample do.
    steps = [
        (longer - shorter, 2 * error_ns) for shorter, longer in pairwise(widths) if longer - shorter > 4 * error_ns
    ]
    spans = sorted([*((width, error_ns) for width in widths), *steps])
    for samples in range(1, _MOST_SAMPLES if spans else 0):
        if spans[0][0] / samples < 3 * tick_ns:
            break
        if sample_ns := _fit(spans, samples):
            return sample_ns
    return tick_ns


def _fit(spans: Sequence[tuple[float, float]], samples: int) -> float | None:
    """Narrows down the sample's length, if the first span has so many."""
    first_ns, error_ns = spans[0]
    least, most = (first_ns - error_ns) / samples, (first_ns + error_ns) / samples
    for span_ns, error_ns in spans:
        fewest, at_most = math.ceil((span_ns - error_ns) / most), math.floor((span_ns + error_ns) / least)
        if fewest > at_most:
            return None
        if fewest == at_most:
            least, most = max(least, (span_ns - error_ns) / fewest), min(most, (span_ns + error_ns) / fewest)
    return (least + most) / 2
