"""A string: where its channels are, and which of them each of its pixels shows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from node.settings.output_model import MAX_PIXELS, Colour, InProp, OutputSettings, Shape, StringSettings
from node.settings.plan.addresses import Place, place_of
from node.settings.problems import KeyPath, Problems
from outputs.chip import COLOURS, Chip


@dataclass(frozen=True)
class StringPlan:
    settings: StringSettings  # with the output's colour settings wherever it has none of its own
    input: str
    gammas: Sequence[float]
    start: Place

    is_raw: ClassVar[bool] = False

    @property
    def colours(self) -> int:
        """Of the input."""
        return len(self.input.removesuffix("16"))

    @property
    def is_wide(self) -> bool:
        return self.input.endswith("16")

    @property
    def pixel_channels(self) -> int:
        return self.colours * (2 if self.is_wide else 1)

    @cached_property
    def place(self) -> Place:
        return self.start.taking(-(-self.settings.pixels // self.settings.grouping) * self.pixel_channels)

    @property
    def gains(self) -> list[float]:
        return [
            self.settings.brightness / 100 * each / 100 for each in self.settings.white_balance or [100] * len(COLOURS)
        ]

    def input_pixels(self) -> list[int]:
        """For each lit pixel in wiring order, the pixel of the input that it shows."""
        settings = self.settings
        order = list(range(settings.pixels))
        if row := settings.zigzag:
            for start in range(row, settings.pixels, 2 * row):
                order[start : start + row] = reversed(order[start : start + row])
        return [(settings.pixels - 1 - each if settings.reverse else each) // settings.grouping for each in order]

    def with_nulls(self, sources: Iterable[int]) -> list[int | None]:
        return [*[None] * self.settings.leading_nulls, *sources, *[None] * self.settings.trailing_nulls]


def strings_of(output: OutputSettings, path: KeyPath, problems: Problems) -> list[tuple[StringSettings, KeyPath]]:
    """An output with no [[outputs.strings]] is one string. None at all if they cannot be made out."""
    shape = {key: getattr(output, key) for key in (*Shape.model_fields, *InProp.model_fields)}
    if output.strings:
        for key, value in (shape | {"pixels": output.pixels}).items():
            if value != OutputSettings.model_fields[key].default:
                problems.add((*path, key), "This output has strings.", "Set it on each string instead.")
        strings = [(each, (*path, "strings", index)) for index, each in enumerate(output.strings) if each]
    elif output.pixels:
        strings = [(StringSettings.model_construct(name=output.name, pixels=output.pixels, **shape), path)]
    else:
        problems.add((*path, "pixels"), "It is missing.", "Add its number of pixels, or [[outputs.strings]] tables.")
        return []
    if (length := chain_length(each for each, _ in strings)) > MAX_PIXELS:
        problems.add((*path, "pixels"), f"The output has {length} pixels.", f"Keep to {MAX_PIXELS}.")
        return []
    return [(each.model_copy(update=_inherited(each, output)), where) for each, where in strings]


def _inherited(string: StringSettings, output: OutputSettings) -> dict[str, Any]:
    return {key: getattr(output, key) for key in Colour.model_fields if getattr(string, key) is None}


def chain_length(strings: Iterable[StringSettings]) -> int:
    return sum(each.leading_nulls + each.pixels + each.trailing_nulls for each in strings)


def plan_strings(
    strings: Iterable[tuple[StringSettings, KeyPath]],
    chip: Chip,
    follows: Place,
    problems: Problems,
) -> Iterator[StringPlan]:
    """Each follows the one before, and the first starts at `follows`, unless it has a start."""
    for settings, path in strings:
        start = place_of(settings, follows.numbering, follows.size, path, problems)
        gammas = settings.gamma or [1.0 if chip.own_gamma else 2.2] * len(COLOURS)
        string = StringPlan(settings, settings.input or "rgbww"[: chip.colours], gammas, start or follows)
        if settings.colour_order and len(settings.colour_order) != chip.colours:
            cause = f"The {chip.name} has {chip.colours} colours."
            problems.add((*path, "colour_order"), cause, f"Its own order is {chip.order}.")
        if string.colours > chip.colours:
            whites, own = ("one", "rgbw") if chip.colours == 4 else ("no", "rgb")
            problems.add((*path, "input"), f"The {chip.name} has {whites} white.", f'Use "{own}" or "{own}16".')
        if settings.derive_white and not 3 == string.colours < chip.colours:
            problems.add(
                (*path, "derive_white"), "It needs RGB input on an RGBW chip.", 'Set input = "rgb", or remove it.'
            )
        follows = string.place.after(follows.size)
        yield string
