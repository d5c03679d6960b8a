"""A string: where its channels are, and which of them each of its pixels shows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from node.settings.model import InputSettings
from node.settings.output_model import MAX_PIXELS, Colour, OutputSettings, Shape, Start, StringSettings
from node.settings.problems import KeyPath, Problems
from outputs.chip import Chip


@dataclass(frozen=True)
class StringPlan:
    settings: StringSettings  # with the output's colour settings wherever it has none of its own
    input: str
    gammas: Sequence[float]
    start: int  # in the channel space, from 0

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

    @property
    def channels(self) -> range:
        groups = -(-self.settings.pixels // self.settings.grouping)
        return range(self.start, self.start + groups * self.pixel_channels)

    @property
    def gains(self) -> list[float]:
        return [self.settings.brightness / 100 * each / 100 for each in self.settings.white_balance or [100] * 4]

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
    shape = {field.name: getattr(output, field.name) for field in fields(Shape)}
    if output.strings:
        for key, value in (shape | {"pixels": output.pixels}).items():
            if value != getattr(Shape(), key, None):
                problems.add((*path, key), "This output has strings.", "Set it on each string instead.")
        strings = [(each, (*path, "strings", index)) for index, each in enumerate(output.strings) if each]
    elif output.pixels:
        strings = [(StringSettings(name=output.name, pixels=output.pixels, **shape), path)]
    else:
        problems.add((*path, "pixels"), "It is missing.", "Add the chain's pixel count, or [[outputs.strings]] tables.")
        return []
    if (length := chain_length(each for each, _ in strings)) > MAX_PIXELS:
        problems.add((*path, "pixels"), f"The chain has {length} pixels.", f"Keep to {MAX_PIXELS}.")
        return []
    return [(replace(each, **_inherited(each, output)), where) for each, where in strings]


def _inherited(string: StringSettings, output: OutputSettings) -> dict[str, Any]:
    return {field.name: getattr(output, field.name) for field in fields(Colour) if getattr(string, field.name) is None}


def chain_length(strings: Iterable[StringSettings]) -> int:
    return sum(each.leading_nulls + each.pixels + each.trailing_nulls for each in strings)


def plan_strings(
    strings: Iterable[tuple[StringSettings, KeyPath]],
    chip: Chip,
    follows: int,
    inputs: InputSettings,
    problems: Problems,
) -> Iterator[StringPlan]:
    """Each follows the one before in the channel space, and the first starts at `follows`, unless it has a start."""
    for settings, path in strings:
        start = start_of(settings, inputs, path, problems)
        gammas = settings.gamma or [1.0 if chip.own_gamma else 2.2] * 4
        string = StringPlan(
            settings, settings.input or "rgbw"[: chip.colours], gammas, follows if start is None else start
        )
        if settings.colour_order and len(settings.colour_order) != chip.colours:
            cause = f"The {chip.name} has {chip.colours} colours."
            problems.add((*path, "colour_order"), cause, f"Its own order is {chip.order}.")
        if string.colours > chip.colours:
            problems.add((*path, "input"), f"The {chip.name} has no white.", 'Use "rgb" or "rgb16".')
        if settings.derive_white and (string.colours, chip.colours) != (3, 4):
            problems.add(
                (*path, "derive_white"), "It needs RGB input on an RGBW chip.", 'Set input = "rgb", or remove it.'
            )
        follows = string.channels.stop
        yield string


def start_of(start: Start, inputs: InputSettings, path: KeyPath, problems: Problems) -> int | None:
    """The channel that some settings name, counted from 0; None if they name none."""
    given = [key for key in ("start_channel", "sacn_universe", "artnet_universe") if getattr(start, key) is not None]
    if len(given) > 1:
        problems.add((*path, given[1]), f"{given[0]} gives the start already.", "Remove one of them.")
    if start.address and given in ([], ["start_channel"]):
        problems.add((*path, "address"), "It needs a universe.", "Add sacn_universe or artnet_universe.")
    if not given or start.start_channel:
        return start.start_channel and start.start_channel - 1
    protocol = given[0].removesuffix("_universe")
    first, size = getattr(inputs, protocol).first_universe, inputs.channels_per_universe
    universe: int = getattr(start, given[0]) - first
    if universe < 0:
        cause = f"The node's universes begin at {first}."
        problems.add((*path, given[0]), cause, f"Use a higher one, or lower inputs.{protocol}.first_universe.")
    if (start.address or 1) > size:
        cause = f"A universe has {size} channels here."
        problems.add((*path, "address"), cause, "Use a lower one, or raise inputs.channels_per_universe.")
    return max(universe, 0) * size + (start.address or 1) - 1


def merged(ranges: Iterable[range]) -> list[range]:
    """The same channels, in order and each once."""
    runs: list[range] = []
    for each in sorted(ranges, key=lambda channels: channels.start):
        if runs and each.start <= runs[-1].stop:
            runs[-1] = range(runs[-1].start, max(runs[-1].stop, each.stop))
        else:
            runs.append(each)
    return runs
