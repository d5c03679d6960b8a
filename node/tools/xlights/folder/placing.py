"""How xLights sizes, turns and moves a model in its layout, seen from the front."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from node.settings.document import Document
from node.settings.plan.geometry.paths import Point, bounds, stretched
from node.settings.shape_model import GRID, MAX_DISTANCE, packed_points
from node.tools.xlights.folder.elements import Element


class Placing(NamedTuple):
    """Where a model's origin goes, and its steps to the right and down. Our y counts downwards, and xLights' up."""

    origin: Point
    right: Point
    down: Point

    def __call__(self, point: Point) -> Point:
        return self.origin + self.right * point.real + self.down * point.imag

    def within(self, origin: Point = 0, scale: Point = 1 + 1j) -> "Placing":
        """For points that are first scaled, and then moved to `origin`."""
        return Placing(self(origin), self.right * scale.real, self.down * scale.imag)


def figure(model: Element, name: str, default: float = 0) -> float:
    number = model.number(name, -MAX_DISTANCE, MAX_DISTANCE)
    return default if number is None else number


def position(model: Element) -> Point:
    return complex(figure(model, "WorldPosX"), -figure(model, "WorldPosY"))


def scaled(model: Element) -> Placing:
    return Placing(position(model), figure(model, "ScaleX", 1), 1j * figure(model, "ScaleY", 1))


def boxed(model: Element) -> Placing:
    """About its centre, it is turned round x, then y, then z."""
    x, y, z = (math.radians(figure(model, f"Rotate{axis}")) for axis in "XYZ")
    origin, right, down = scaled(model)
    turn, tipped = cmath.rect(1, -z), complex(math.cos(x), math.sin(x) * math.sin(y))
    return Placing(origin, right * math.cos(y) * turn, down * tipped * turn)


def between_ends(model: Element) -> Placing:
    """Its ends are at 0 and 1. One that is drawn from right to left is still upright."""
    right = complex(figure(model, "X2"), -figure(model, "Y2"))
    length, way = abs(complex(abs(right), figure(model, "Z2"))), right / abs(right) if right else 1
    down = 1j * way * length * math.cos(math.radians(figure(model, "RotateX")))
    return Placing(position(model), right, -down if right.real < 0 else down)


def placed(keys: Document, points: Sequence[Point], placing: Placing) -> Document:
    """A prop's keys with its box. One that is slanted has no box, and is kept point by point."""
    centre, size = bounds(points)
    way = placing.right / abs(placing.right) if abs(placing.right) > 1e-9 else 1
    down = placing.down / way
    if abs(down.real) * size.imag > 0.01 * abs(stretched(size, complex(abs(placing.right), abs(down)))):
        return point_by_point([placing(each) for each in points])
    box = _box(placing(centre), stretched(size, complex(abs(placing.right), abs(down.imag))))
    box |= {"rotation": rotation} if (rotation := round(math.degrees(cmath.phase(way)), 1)) else {}
    box |= {"upside_down": True} if down.imag < 0 and size.imag else {}
    return {"shape": keys["shape"], **box, **keys}


def point_by_point(points: Sequence[Point]) -> Document:
    centre, size = bounds(points)
    scale = min(GRID - 1, 4000) / (max(size.real, size.imag) or 1)
    whole = ((each - centre + size / 2) * scale for each in points)
    packed = packed_points((round(each.real), round(each.imag)) for each in whole)
    return {"shape": "custom", **_box(centre, size), "points": packed}


def _box(centre: Point, size: Point) -> Document:
    numbers = {"x": centre.real, "y": centre.imag, "width": size.real, "height": size.imag}
    return {key: round(each, 2) + 0.0 for key, each in numbers.items()}  # adding 0.0 takes the sign off -0.0
