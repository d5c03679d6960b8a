"""The strings as scenes see them: by name, and each pixel by its position. They are numbered through all outputs."""

import zlib
from array import array
from collections.abc import Iterator, Sequence
from functools import lru_cache

from node.settings.plan.geometry.props import Prop, pitch_of, pixel_strings
from node.settings.plan.output import OutputPlan
from node.settings.plan.space import Space
from node.settings.plan.strings import StringPlan
from node.settings.show_model import folded
from outputs._native import Canvas


def positions(string: StringPlan) -> tuple[bytes, bytes]:
    """With no prop: the x and y of each pixel of its input, as C floats. Neighbours are 1 apart; y counts down."""
    shape = string.settings
    if not 0 < shape.zigzag < shape.pixels:
        return grid(count := string.place.count // string.pixel_channels, count)
    return grid(shape.pixels, shape.zigzag, shape.grouping, -shape.pixels % shape.zigzag * shape.reverse)


@lru_cache(maxsize=16)
def grid(pixels: int, row: int, grouping: int = 1, missing: int = 0) -> tuple[bytes, bytes]:
    """Row by row from the top left. The first row lacks `missing` pixels."""
    rows = -(-(missing + pixels) // row)
    xs, ys = array("f", range(row)) * rows, array("f")
    for y in range(rows):
        ys += array("f", [y]) * row
    used = slice(missing, missing + pixels, grouping)
    return xs[used].tobytes(), ys[used].tobytes()


def _in_props(props: Sequence[Prop]) -> Iterator[tuple[int, tuple[bytes, bytes], tuple[int, int, float, bool]]]:
    """Each string's number, its positions in the display, and what the canvas is to know of its prop."""
    for index, prop in enumerate(props):
        pitch = pitch_of(points := prop.points())
        for number, _, pixels, _ in prop.parts:
            own = points[pixels.start : pixels.stop]
            # Rounded, or a line that is turned upright would still have a width.
            xs, ys = array("f", [round(p.real, 4) for p in own]), array("f", [round(p.imag, 4) for p in own])
            yield number, (xs.tobytes(), ys.tobytes()), (index, pixels.start, pitch, prop.is_matrix)


def canvas_of(outputs: Sequence[OutputPlan], space: Space, props: Sequence[Prop]) -> Canvas:
    placed = list(_in_props(props))
    points = {number: each for number, each, _ in placed}
    strings = [
        (
            [(each.start, each.stop) for each in space.positions(string.place)],
            string.input,
            *(points.get(number) or positions(string)),
            zlib.crc32(f"{output}/{string.settings.name}".encode(errors="replace")),
        )
        for number, (output, _, string) in enumerate(pixel_strings(outputs))
    ]
    return Canvas(space.size, strings, {number: each for number, _, each in placed})


class StringNames:
    """An output's name goes before a string's, that before a prop's, and each as spelt before another letter case."""

    def __init__(self, outputs: Sequence[OutputPlan]) -> None:
        self.strings = [string for output in outputs for string in output.strings]
        # For each string, from the shortest. The last one is its own even if its output has two of one name.
        self._own: list[tuple[str, str, str]] = []
        of_outputs, of_strings, of_props = (dict[str, list[int]]() for _ in range(3))
        for output in outputs:
            for place, string in enumerate(output.strings, 1):
                names = string.settings.name, f"{output.name}/{string.settings.name}", f"{output.name}/#{place}"
                of_outputs.setdefault(output.name, []).append(len(self._own))
                for name in dict.fromkeys(names):
                    of_strings.setdefault(name, []).append(len(self._own))
                if string.settings.prop:
                    of_props.setdefault(string.settings.prop, []).append(len(self._own))
                self._own.append(names)
        kinds = of_props, of_strings, of_outputs
        self._spelt = of_props | of_strings | of_outputs
        self._folded = {folded(name): numbers for each in kinds for name, numbers in each.items()}
        self.plain = list(dict.fromkeys([*of_outputs, *(names[0] for names in self._own), *of_props]))
        self.full = [names[1] for names in self._own]

    def find(self, name: str) -> list[int]:
        return self._spelt.get(name) or self._folded.get(folded(name), [])

    def only(self, number: int) -> str:
        """The shortest name that means this string and no other."""
        return next((name for name in self._own[number] if self.find(name) == [number]), self._own[number][-1])
