"""A prop: which of its pixels each of its strings has, and where they stand."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from node.settings.model import Settings
from node.settings.plan.geometry.paths import Point, in_unit_box, stretched
from node.settings.plan.geometry.shapes import points_of
from node.settings.plan.output import OutputPlan
from node.settings.plan.strings import StringPlan
from node.settings.problems import Problems, quoted, unknown
from node.settings.shape_model import PropSettings

MAX_DISPLAY_PIXELS = 500_000  # of all props, with those on other nodes


class Part(NamedTuple):
    number: int  # of the string, among `pixel_strings`
    string: StringPlan
    pixels: range  # of the prop, one for each pixel of the string's input
    start: int | None  # as it was given


@dataclass(frozen=True)
class Prop:
    settings: PropSettings
    parts: Sequence[Part]

    @classmethod
    def of(cls, settings: PropSettings, strings: Iterable[tuple[int, StringPlan, int | None]]) -> "Prop":
        """Each string comes with its number and its prop_start. With none, it follows the one before."""
        parts: list[Part] = []
        for number, string, start in strings:
            first = start - 1 if start else parts[-1].pixels.stop if parts else 0
            parts.append(Part(number, string, range(first, first + string.place.count // string.pixel_channels), start))
        return cls(settings, sorted(parts, key=lambda part: part.pixels.start))

    @property
    def pixels(self) -> int:
        return max(self.settings.pixels or 0, *(part.pixels.stop for part in self.parts))

    @property
    def is_matrix(self) -> bool:
        """Whether its pixels fill an area, and do not just outline it."""
        return self.settings.shape in ("matrix", "tree", "icicles", "custom")

    @cached_property
    def unit_points(self) -> list[Point]:
        """Before it is sized, rotated and moved."""
        points = in_unit_box(points_of(self.settings, self.pixels))
        return [each.conjugate() for each in points] if self.settings.upside_down else points

    def points(self) -> list[Point]:
        prop = self.settings
        centre, size = complex(prop.x, prop.y), complex(prop.width, prop.height)
        turn = cmath.rect(1, math.radians(prop.rotation))
        return [centre + turn * stretched(each, size) for each in self.unit_points]


def pitch_of(points: Sequence[Point]) -> float:
    """The usual distance from a pixel to the next."""
    return median([distance for a, b in pairwise(points) if (distance := abs(b - a)) > 1e-3] or [1.0])


def pixel_strings(outputs: Sequence[OutputPlan]) -> list[tuple[str, int, StringPlan]]:
    """Each with its output's name, and its place there from 1."""
    wired = ((output.name, place, each) for output in outputs for place, each in enumerate(output.strings, 1))
    return [(name, place, each) for name, place, each in wired if not each.is_raw]


def props_of(settings: Settings, outputs: Sequence[OutputPlan]) -> list[Prop]:
    """Those that have a string."""
    members = defaultdict[str | None, list[tuple[int, StringPlan, int | None]]](list)
    for number, (_, _, string) in enumerate(pixel_strings(outputs)):
        members[string.settings.prop].append((number, string, string.settings.prop_start))
    return [Prop.of(each, members[each.name]) for each in settings.props if each and each.name in members]


def check_props(settings: Settings, props: Sequence[Prop], problems: Problems) -> None:
    names: dict[str, int] = {}
    for index, prop in enumerate(settings.props):
        if prop and names.setdefault(prop.name, index) != index:
            problems.add(("props", index, "name"), f"Prop {names[prop.name] + 1} has this name too.", "Rename one.")
        if prop and (len(prop.corners) % 2 or len(prop.corners) == 2):
            cause = f"There are {len(prop.corners)} numbers."
            problems.add(("props", index, "corners"), cause, "Write an x and a y for each of two or more corners.")
    for index, output in enumerate(settings.outputs):
        if not output or not all(settings.props):  # a prop that cannot be read may be the one that is meant
            continue
        strings = (((index, "strings", place), each) for place, each in enumerate(output.strings) if each)
        for path, name in (((index,), output.prop), *((path, each.prop) for path, each in strings)):
            if name and name not in names:
                none = f"There is no prop {quoted(name)}.", "Add it under props, or remove this key."
                problems.add(("outputs", *path, "prop"), *(unknown(name, names) if names else none))
    if (pixels := sum(each.pixels for each in props)) > MAX_DISPLAY_PIXELS:
        problems.add(("props",), f"They have {pixels} pixels.", f"Keep to {MAX_DISPLAY_PIXELS}.")
