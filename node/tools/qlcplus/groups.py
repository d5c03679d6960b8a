"""Fixture groups: the grids on which QLC+'s RGB matrices draw."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from node.settings.plan import OutputPlan
from node.settings.plan.strings import StringPlan
from node.tools.qlcplus.fixtures import Head, Patch, title

_MOST_CELLS = 1 << 20  # a matrix computes every cell, and a long row beside a tall column is nearly all empty ones


@dataclass
class Group:
    name: str
    columns: int = 0
    rows: int = 0
    cells: dict[Head, tuple[int, int]] = field(default_factory=dict)  # each head's column and row
    is_top: bool = False  # of a whole output, or of the whole node

    @property
    def is_usable(self) -> bool:
        return bool(self.cells) and self.columns * self.rows <= _MOST_CELLS


def groups(driven: Iterable[OutputPlan], patch: Patch) -> list[Group]:
    """One for each string; for each output, its strings side by side; and one with the outputs below each other."""
    every, outputs = [], []
    for output in driven:
        strings = [_of_string(title(output, string), string, patch) for string in output.strings]
        whole = joined(output.name, strings, across=True)
        every += [whole, *strings] if len(strings) > 1 else [whole]
        outputs.append(whole)
    if len(outputs) > 1:
        every.insert(0, joined("All outputs", outputs, across=False))
    return [each for each in every if each.is_usable]


def _of_string(name: str, string: StringPlan, patch: Patch) -> Group:
    """Each of the input's pixels sits where its first LED does, and lines of the grid that stay empty close up."""
    places: dict[int, tuple[int, int]] = {}
    for pixel, place in zip(string.input_pixels(), _places(string), strict=True):
        places[pixel] = min(place, places.get(pixel, place))
    rows, columns = (
        {each: at for at, each in enumerate(sorted(set(axis)))} for axis in zip(*places.values(), strict=True)
    )
    heads = patch.heads(string)
    cells = {
        head: (columns[column], rows[row]) for pixel, (row, column) in sorted(places.items()) if (head := heads[pixel])
    }
    return Group(name, len(columns), len(rows), cells)


def _places(string: StringPlan) -> Iterator[tuple[int, int]]:
    """The row and column of each LED in wiring order, seen so that the input runs left to right and downwards."""
    settings = string.settings
    length, sign = settings.zigzag or settings.pixels, -1 if settings.reverse else 1
    for led in range(settings.pixels):
        row, along = divmod(led, length)
        yield sign * row, sign * (length - 1 - along if row % 2 else along)


def joined(name: str, parts: Iterable[Group], *, across: bool) -> Group:
    """A head can show only one cell, so a mirror adds nothing."""
    whole = Group(name, is_top=True)
    for part in parts:
        left, top = (whole.columns, 0) if across else (0, whole.rows)
        if new := {head: (left + x, top + y) for head, (x, y) in part.cells.items() if head not in whole.cells}:
            whole.cells |= new
            whole.columns, whole.rows = max(whole.columns, left + part.columns), max(whole.rows, top + part.rows)
    return whole
