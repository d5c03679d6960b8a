"""The strings as scenes see them: by name, and each pixel by its position. They are numbered through all outputs."""

import zlib
from array import array
from collections.abc import Sequence
from functools import lru_cache

from node.settings.plan.output import OutputPlan
from node.settings.plan.space import Space
from node.settings.plan.strings import StringPlan
from node.settings.show_model import folded
from outputs._native import Canvas


def positions(string: StringPlan) -> tuple[bytes, bytes]:
    """The x and the y of each pixel of its input, as C floats. Neighbours are 1 apart, and y counts downwards."""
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


def canvas_of(outputs: Sequence[OutputPlan], space: Space) -> Canvas:
    strings = [
        (
            [(each.start, each.stop) for each in space.positions(string.place)],
            string.input,
            *positions(string),
            zlib.crc32(f"{output.name}/{string.settings.name}".encode(errors="replace")),
        )
        for output in outputs
        for string in output.strings
        if not string.is_raw
    ]
    return Canvas(space.size, strings)


class StringNames:
    """An output's name goes before a string's, and a name as it is spelt before one in another letter case."""

    def __init__(self, outputs: Sequence[OutputPlan]) -> None:
        self.strings = [string for output in outputs for string in output.strings]
        # For each string, from the shortest. The last one is its own even if its output has two of one name.
        self._own: list[tuple[str, str, str]] = []
        of_outputs, of_strings = dict[str, list[int]](), dict[str, list[int]]()
        for output in outputs:
            for place, string in enumerate(output.strings, 1):
                names = string.settings.name, f"{output.name}/{string.settings.name}", f"{output.name}/#{place}"
                of_outputs.setdefault(output.name, []).append(len(self._own))
                for name in dict.fromkeys(names):
                    of_strings.setdefault(name, []).append(len(self._own))
                self._own.append(names)
        self._spelt = of_strings | of_outputs
        self._folded = {folded(name): numbers for each in (of_strings, of_outputs) for name, numbers in each.items()}
        self.plain = list(dict.fromkeys([*of_outputs, *(names[0] for names in self._own)]))
        self.full = [names[1] for names in self._own]

    def find(self, name: str) -> list[int]:
        return self._spelt.get(name) or self._folded.get(folded(name), [])

    def only(self, number: int) -> str:
        """The shortest name that means this string and no other."""
        return next((name for name in self._own[number] if self.find(name) == [number]), self._own[number][-1])
