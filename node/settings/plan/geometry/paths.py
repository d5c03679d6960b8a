"""Points along lines, and in boxes."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

Point = complex  # x + yj, so that a product rotates and scales


def bounds(points: Sequence[Point]) -> tuple[Point, Point]:
    """The centre, and the width and height."""
    xs, ys = [each.real for each in points], [each.imag for each in points]
    first, last = complex(min(xs), min(ys)), complex(max(xs), max(ys))
    return (first + last) / 2, last - first


def stretched(point: Point, size: Point) -> Point:
    return complex(point.real * size.real, point.imag * size.imag)


def in_unit_box(points: Sequence[Point]) -> list[Point]:
    """From -0.5 to 0.5 each way."""
    centre, size = bounds(points)
    scale = complex(*(1 / each if each > 1e-9 else 0 for each in (size.real, size.imag)))
    return [stretched(each - centre, scale) for each in points]


def on_dial(turns: float) -> Point:
    """Clockwise from the top of a circle with radius 1."""
    return complex(math.sin(math.tau * turns), -math.cos(math.tau * turns))


def along(corners: Sequence[Point], shares: Iterable[float]) -> list[Point]:
    """Each share is from 0 at the first corner to 1 at the last."""
    ends = [0.0, *accumulate(abs(after - before) for before, after in pairwise(corners))]

    def at(distance: float) -> Point:
        leg = min(bisect_right(ends, distance), len(ends) - 1) - 1
        share = (distance - ends[leg]) / (ends[leg + 1] - ends[leg] or 1)
        return corners[leg] + (corners[leg + 1] - corners[leg]) * share

    return [at(share * ends[-1]) for share in shares]


def end_to_end(count: int) -> list[float]:
    return [each / (count - 1) for each in range(count)] if count != 1 else [0.5]


def centred(count: int) -> list[float]:
    """The middles of equal parts."""
    return [(each + 0.5) / count for each in range(count)]


def shared_out(pixels: int, sizes: Sequence[float]) -> list[int]:
    """`sizes`, grown or shrunk alike until they add up to `pixels`."""
    total = sum(sizes)
    return [after - before for before, after in pairwise([0, *(round(pixels * n / total) for n in accumulate(sizes))])]
