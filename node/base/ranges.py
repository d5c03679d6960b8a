"""Sets of channels, as lists of ranges."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence


def merged(ranges: Iterable[range]) -> list[range]:
    """The same channels, in order and each once."""
    runs: list[range] = []
    for each in sorted(ranges, key=lambda channels: channels.start):
        if runs and each.start <= runs[-1].stop:
            runs[-1] = range(runs[-1].start, max(runs[-1].stop, each.stop))
        else:
            runs.append(each)
    return runs


def joined(ranges: Iterable[range]) -> list[range]:
    """The same channels in the same order, in as few ranges as can be."""
    runs: list[range] = []
    for each in ranges:
        if runs and each.start == runs[-1].stop:
            runs[-1] = range(runs[-1].start, each.stop)
        else:
            runs.append(each)
    return runs


def gaps(wanted: Iterable[range], present: Sequence[range]) -> Iterator[range]:
    """What is wanted and not present. `present` is merged."""
    for channels in wanted:
        at, index = channels.start, bisect_right(present, channels.start, key=lambda each: each.stop)
        while index < len(present) and present[index].start < channels.stop:
            if at < present[index].start:
                yield range(at, present[index].start)
            at, index = present[index].stop, index + 1
        if at < channels.stop:
            yield range(at, channels.stop)


def overlap(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))
