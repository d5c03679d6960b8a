"""Each shape's pixels in the order of their channels, at a size of its own."""

import math
from collections.abc import Callable, Iterator
from itertools import cycle, pairwise

from node.settings.plan.geometry.paths import Point, along, centred, end_to_end, on_dial, shared_out
from node.settings.shape_model import PropSettings, unpacked_points

TREE_HEIGHT = 3.6  # for a radius of 1
_TREE_TILT = 0.2  # it is seen from a little above, so that the strands at the back show
_ROOF = (0, 1, 1, 0, 2, 1)


def points_of(prop: PropSettings, pixels: int) -> list[Point]:
    return _SHAPES[prop.shape](prop, pixels)


def _from_its_side(prop: PropSettings, points: list[Point]) -> list[Point]:
    return [-each.conjugate() for each in points] if "right" in prop.start else points


def _line(prop: PropSettings, pixels: int) -> list[Point]:
    return _from_its_side(prop, list(map(complex, end_to_end(pixels))))


def out_and_back(number: int, length: int) -> int:
    """Out by the even places, and back by the odd ones."""
    return 2 * number if 2 * number < length else 2 * (length - number) - 1


def _cells(prop: PropSettings, pixels: int, usual_strands: str) -> tuple[list[Point], int, int]:
    """Columns and rows from the top left, and how many there are."""
    length = min(pixels, prop.strand_pixels or math.isqrt(pixels - 1) + 1)
    strands, is_upright = -(-pixels // length), (prop.strands or usual_strands) == "columns"
    columns, rows = (strands, length) if is_upright else (length, strands)
    from_right, from_bottom, cells = "right" in prop.start, "bottom" in prop.start, []
    for number in range(pixels):
        strand, place = divmod(number, length)
        if prop.wiring == "alternate":
            place = out_and_back(place, length)
        elif prop.wiring == "zigzag" and strand % (prop.strands_per_string or strands) % 2:
            place = length - 1 - place
        x, y = (strand, place) if is_upright else (place, strand)
        cells.append(complex(columns - 1 - x if from_right else x, rows - 1 - y if from_bottom else y))
    return cells, columns, rows


def _matrix(prop: PropSettings, pixels: int) -> list[Point]:
    return _cells(prop, pixels, "rows")[0]


def _tree(prop: PropSettings, pixels: int) -> list[Point]:
    """Its foot has a radius of 1, and the middle of its trunk is at 0."""
    cells, columns, rows = _cells(prop, pixels, "columns")
    degrees = 360 if prop.degrees is None else prop.degrees
    top = (17 if prop.inner_percent is None else prop.inner_percent) / 100
    heights = end_to_end(rows)[::-1]
    if prop.spiral_turns and top < 1:  # the wide turns take more of a strand
        heights = [(1 - math.sqrt(1 - each * (1 - top * top))) / (1 - top) for each in heights]
    step = degrees / (columns if degrees >= 350 else max(1, columns - 1))

    def at(column: float, height: float) -> Point:
        radius, y = 1 - (1 - top) * height, TREE_HEIGHT * (0.5 - height)
        if not degrees:
            return complex(radius * ((2 * column + 1) / columns - 1), y)
        way = radius * on_dial((column * step - degrees / 2 + prop.turn_degrees) / 360 + prop.spiral_turns * height)
        return complex(way.real, y * math.cos(_TREE_TILT) - way.imag * math.sin(_TREE_TILT))

    return [at(cell.real, heights[int(cell.imag)]) for cell in cells]


def _layers(prop: PropSettings, pixels: int) -> Iterator[tuple[int, float]]:
    """As wired: the pixels and the radius of each. The outermost has 1."""
    sizes = shared_out(pixels, [each for each in prop.sizes if each] or [1])
    inner = (50 if prop.inner_percent is None else prop.inner_percent) / 100
    radii = [1 - (1 - inner) * each / max(1, len(sizes) - 1) for each in range(len(sizes))]
    return zip(sizes, radii[::-1] if prop.inside_first else radii, strict=True)


def _arch(prop: PropSettings, pixels: int) -> list[Point]:
    turns, count = (prop.degrees or 180) / 360, prop.count or 1
    apart = 2 * on_dial(min(turns, 0.5) / 2).real * (1 + prop.gap_percent / 100)
    points: list[Point] = []
    for number, own in enumerate(shared_out(pixels, [1] * count)):
        for layer, (size, radius) in enumerate(_layers(prop, own)):
            way = -turns if layer % 2 and prop.wiring == "zigzag" else turns
            points += (number * apart + radius * on_dial(way * (each - 0.5)) for each in end_to_end(size))
    return _from_its_side(prop, points)


def _circle(prop: PropSettings, pixels: int) -> list[Point]:
    first = 0.5 if "bottom" in prop.start else {"left": 0.75, "right": 0.25}.get(prop.start, 0)
    way = -1 if prop.anticlockwise else 1
    return [radius * on_dial(first + way * n / size) for size, radius in _layers(prop, pixels) for n in range(size)]


def _star(prop: PropSettings, pixels: int) -> list[Point]:
    """It starts at its top, between its feet, or at a foot."""
    legs, way = 2 * max(2, prop.count or 5), -1 if prop.anticlockwise else 1
    foot = legs // 2 % 2 / legs
    first = {"bottom": 0.5, "bottom left": 0.5 + foot, "bottom right": 0.5 - foot}.get(prop.start, 0)
    radii = (1 / prop.star_ratio, 1) if prop.start == "bottom" else (1, 1 / prop.star_ratio)
    corners = [radii[each % 2] * on_dial(first + way * each / legs) for each in range(legs + 1)]
    shares = [(number / size, radius) for size, radius in _layers(prop, pixels) for number in range(size)]
    return [radius * each for each, (_, radius) in zip(along(corners, (s for s, _ in shares)), shares, strict=True)]


def _poly_line(prop: PropSettings, pixels: int) -> list[Point]:
    numbers = prop.corners if len(prop.corners) >= 4 else _ROOF
    corners = list(map(complex, numbers[::2], numbers[1::2]))
    if len(prop.sizes) == len(corners) - 1 and any(prop.sizes):
        legs = zip(pairwise(corners), shared_out(pixels, prop.sizes), strict=True)
        points = [each for leg, size in legs for each in along(leg, centred(size))]
    else:
        points = along(corners, centred(pixels))
    return points[::-1] if "right" in prop.start else points


def _window_frame(prop: PropSettings, pixels: int) -> list[Point]:
    """The sides have the corners."""
    given = len(prop.sizes) == 3 and any(prop.sizes)
    top, side, bottom = prop.sizes if given else (prop.width or 1, prop.height or 1, prop.width or 1)
    sizes = shared_out(pixels, (top, side, bottom, side))
    sides = [
        along(ends, end_to_end(size) if number % 2 else end_to_end(size + 2)[1:-1])
        for number, (ends, size) in enumerate(zip(pairwise((0j, 1, 1 + 1j, 1j, 0j)), sizes, strict=True))
    ]
    first = ((0, 1), (3, 2))["bottom" in prop.start]["right" in prop.start]
    points = [each for side in (*sides[first:], *sides[:first]) for each in side]
    return points[::-1] if prop.anticlockwise else points


def _icicles(prop: PropSettings, pixels: int) -> list[Point]:
    points: list[Point] = []
    for column, size in enumerate(cycle([each for each in prop.sizes if each] or (3, 4, 5, 4))):
        if (left := pixels - len(points)) <= 0:
            break
        rows = range(min(size, left))
        points += (complex(column, out_and_back(row, size) if prop.wiring == "alternate" else row) for row in rows)
    return _from_its_side(prop, points)


def _custom(prop: PropSettings, pixels: int) -> list[Point]:
    """Any further pixels are where its last one is."""
    if not prop.points:
        return _line(prop, pixels)
    points = [complex(*each) for each in unpacked_points(prop.points, pixels)]
    return points + points[-1:] * (pixels - len(points))


_SHAPES: dict[str, Callable[[PropSettings, int], list[Point]]] = {
    "line": _line,
    "matrix": _matrix,
    "tree": _tree,
    "arch": _arch,
    "circle": _circle,
    "star": _star,
    "poly line": _poly_line,
    "window frame": _window_frame,
    "icicles": _icicles,
    "custom": _custom,
}
