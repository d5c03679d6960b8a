"""The models whose shape is drawn by hand in xLights: poly lines and custom models."""

import math
import re
from collections.abc import Iterator
from itertools import cycle, pairwise

from node.settings.document import Document
from node.settings.plan.geometry.paths import Point, along, bounds, centred, end_to_end
from node.settings.plan.geometry.shapes import out_and_back, points_of
from node.settings.shape_model import GRID, MAX_CORNERS, PropSettings, packed_points
from node.tools.xlights.folder.elements import Element, Unclear
from node.tools.xlights.folder.placing import Placing, boxed, figure, placed, point_by_point, scaled

_MOST_NUMBERS = 70_000
_CURVE_STEPS = 16


def _numbers(model: Element, name: str) -> list[float]:
    try:
        numbers = [float(each) for each in model.text(name).split(",", _MOST_NUMBERS) if each.strip()]
    except ValueError:
        numbers = [math.nan]
    if not all(abs(each) < 1e9 for each in numbers):
        raise Unclear(f"Its {name} is no list of numbers.")
    return numbers


def _legs(model: Element) -> list[list[Point]]:
    """From each corner to the next, in the layout. A curve is many short steps."""
    numbers, curves, placing = _numbers(model, "PointData"), _numbers(model, "cPointData"), scaled(model)
    corners = [placing(complex(x, -y)) for x, y in zip(numbers[::3], numbers[1::3], strict=False)]
    legs = [list(each) for each in pairwise(corners[: model.whole("NumPoints", default=len(corners))])]
    if not legs:
        raise Unclear("It has no points.")
    for number, x1, y1, _, x2, y2, _ in zip(*(curves[each::7] for each in range(7)), strict=False):
        if 0 <= number < len(legs):
            a, *_, d = legs[int(number)]
            b, c = placing(complex(x1, -y1)), placing(complex(x2, -y2))
            steps = ((1 - t, t) for t in end_to_end(_CURVE_STEPS + 1))
            legs[int(number)] = [a * s**3 + 3 * s * t * (b * s + c * t) + d * t**3 for s, t in steps]
    return legs


def poly_line(model: Element, pixels: int) -> Document:
    legs, is_back = _legs(model), model.text("Dir").upper() == "R"
    drops = [int(each) for each in re.findall("-?[0-9]+", model.text("DropPattern"))] or [1]
    has_sizes = model.text("Seg1") and model.text("IndivSegs") != "0"
    sizes = [model.whole(f"Seg{each + 1}", default=0) for each in range(len(legs))] if has_sizes else []
    corners = [legs[0][0], *(each for leg in legs for each in leg[1:])]
    if set(drops) == {1} and len(corners) == len(legs) + 1 <= MAX_CORNERS:
        numbers = [round(each, 2) + 0.0 for corner in corners for each in (corner.real, corner.imag)]
        keys: Document = {"shape": "poly line", "corners": numbers}
        keys |= ({"sizes": sizes} if sizes else {}) | ({"start": "right"} if is_back else {})
        return placed(keys, points_of(PropSettings(name="model", **keys), pixels), Placing(0, 1, 1j))
    hung = list(_hung(drops, pixels))
    if sum(sizes) == len(hung):
        hooks = [each for leg, size in zip(legs, sizes, strict=True) for each in along(leg, centred(size))]
    else:
        hooks = along(corners, centred(len(hung)))
    step = 1j * figure(model, "ModelHeight", 1) * abs(bounds(corners)[1]) / max(len(hung), *map(abs, drops))
    is_alternate = model.is_on("AlternateNodes")
    points = [
        hook + step * math.copysign(out_and_back(row, abs(drop)) if is_alternate else row, drop)
        for hook, drop in list(zip(hooks, hung, strict=True))[:: -1 if is_back else 1]
        for row in range(abs(drop))
    ]
    return point_by_point(points[:pixels])


def _hung(drops: list[int], pixels: int) -> Iterator[int]:
    for drop in cycle(drops):
        if pixels <= 0:
            return
        pixels -= abs(drop) or 1
        yield drop or 1


def _cells(model: Element) -> Iterator[tuple[int, int, int]]:
    """Node, column and row. Layers lie behind one another."""
    if packed := model.text("CustomModelCompressed"):
        for cell in re.finditer(r"(?:^|;) *([0-9]{1,9}) *, *([0-9]{1,9}) *, *([0-9]{1,9})", packed):
            yield int(cell[1]), int(cell[3]), int(cell[2])
        return
    grid, row, column, at = model.text("CustomModel"), 0, 0, 0
    for cell in re.finditer(r"(?<![-0-9])[0-9]{1,9}", grid):
        before, at = grid[at : cell.start()], cell.end()
        if "|" in before:
            before, row, column = before.rpartition("|")[2], 0, 0
        if ";" in before:
            before, row, column = before.rpartition(";")[2], row + before.count(";"), 0
        column += before.count(",")
        yield int(cell[0]), column, row


def custom(model: Element, pixels: int) -> Document:
    """A node in several cells is drawn in its first, and one in no cell where the one before it is."""
    found: dict[int, tuple[int, int]] = {}
    for node, column, row in _cells(model):
        if node:
            found.setdefault(node, (column, row))
    if not found or max(map(max, found.values())) >= GRID:
        raise Unclear(f"Its grid is empty, or over {GRID} cells wide or high.")
    cell = found[min(found)]
    cells = [cell := found.get(node, cell) for node in range(1, pixels + 1)]
    points = [complex(*each) for each in cells]
    width, height = model.whole("CustomWidth", "parm1", default=0), model.whole("CustomHeight", "parm2", default=0)
    middle = complex(width - 1, height - 1) / 2 if width and height else bounds(points)[0]
    return placed({"shape": "custom", "points": packed_points(cells)}, points, boxed(model).within(-middle))
