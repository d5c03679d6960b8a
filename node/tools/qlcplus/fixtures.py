"""The node's channels as QLC+'s fixtures, of which no two may share a channel.

QLC+'s own wizard moves a row that would overflow to the next universe, where the node does not expect it. So a string
is cut into panels where its universes end, and its group puts the rows together again.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from node.base.wording import span, spans
from node.settings.plan import OutputPlan, Plan
from node.settings.plan.strings import StringPlan
from outputs.findings import Finding

SLOTS = 512
WIDE_PANELS = (4, 14)  # the version that brought 16-bit panels, and panels that run on into the next universe
_MODES = {"rgb": "RGB", "rgbw": "RGBW", "rgb16": "RGB 16bit", "rgbw16": "RGBW 16bit"}
_COLOURS = ("red", "green", "blue", "white")

Head = tuple[int, int]  # a fixture's index, and a pixel's in that fixture


@dataclass(frozen=True)
class Fixture:
    name: str
    channels: range  # in the node's channel space
    mode: str | None = None  # of an RGB panel; without one it is plain dimmers


@dataclass(frozen=True)
class Fader:
    name: str
    fixture: int
    level: int  # the DMX value that stands for the settings' own


def title(output: OutputPlan, string: StringPlan) -> str:
    return output.name if string.settings.name == output.name else f"{output.name}: {string.settings.name}"


class Patch:
    """Every channel that the node reads is in exactly one of `fixtures`."""

    def __init__(self, plan: Plan, version: tuple[int, int]) -> None:
        self.fixtures: list[Fixture] = []
        self.faders: list[Fader] = []
        self.warnings: list[Finding] = []
        self._size = plan.settings.inputs.channels_per_universe
        self._is_new = version >= WIDE_PANELS
        self._taken = bytearray(max(each.run.stop for each in plan.places))
        self._heads: dict[tuple[int, str], Head] = {}
        for name, channel, level in _controls(plan):
            if not self._taken[channel]:
                self.faders.append(Fader(name, len(self.fixtures), level))
                self._add(Fixture(name, range(channel, channel + 1)))
        strings = [(title(output, string), string) for output in plan.outputs for string in output.strings]
        for name, string in strings:
            self._add_panels(name, string)
        for name, string in strings:
            self._add_leftovers(name, string)

    def head(self, string: StringPlan, pixel: int) -> Head | None:
        """Of one of the input's pixels, from 0. Strings that mirror each other share theirs."""
        return self._heads.get((string.place.run.start + pixel * string.pixel_channels, string.input))

    def _add(self, fixture: Fixture) -> None:
        self.fixtures.append(fixture)
        self._taken[fixture.channels.start : fixture.channels.stop] = b"\1" * len(fixture.channels)

    def _add_panels(self, name: str, string: StringPlan) -> None:
        width, starts = string.pixel_channels, string.place.run[:: string.pixel_channels]
        if string.is_wide and not self._is_new:
            cause = f"{name} has 16-bit input, and before 4.14 QLC+ has no panel for that, so it is plain dimmers."
            remedy = f'Export again with --for-version 4.14, or set input = "{string.input.removesuffix("16")}".'
            self.warnings.append(Finding("wide_input", cause, remedy))
            return
        left_out: dict[str, list[int]] = {"split": [], "overlap": []}
        runs = groupby(range(len(starts)), lambda pixel: (self._fate(string, pixel), starts[pixel] // self._size))
        for (fate, _), run in runs:
            pixels = list(run)
            if fate in left_out:
                left_out[fate] += (each + 1 for each in pixels)
            elif fate == "free":
                self._heads |= {
                    (starts[each], string.input): (len(self.fixtures), at) for at, each in enumerate(pixels)
                }
                panel = Fixture(name, range(starts[pixels[0]], starts[pixels[-1]] + width), _MODES[string.input])
                is_whole = len(pixels) == len(starts)
                self._add(panel if is_whole else replace(panel, name=f"{name} {span(pixels[0] + 1, pixels[-1] + 1)}"))
        for fate, cause, remedy in (
            ("split", "that lie in two universes", self._split_remedy(string)),
            ("overlap", "that share channels with a control or with unlike pixels", "Check the starts."),
        ):
            if left_out[fate]:
                message = f"{name}: a matrix cannot draw on its pixels {cause}: {spans(left_out[fate])}."
                self.warnings.append(Finding(f"pixel_{fate}", message, remedy))

    def _fate(self, string: StringPlan, pixel: int) -> str:
        start, width = string.place.run.start + pixel * string.pixel_channels, string.pixel_channels
        if self.head(string, pixel):
            return "mirror"
        if start % self._size + width > self._size and not (self._is_new and self._size == SLOTS):
            return "split"
        return "overlap" if any(self._taken[start : start + width]) else "free"

    def _split_remedy(self, string: StringPlan) -> str:
        width, address = string.pixel_channels, string.place.run.start % self._size
        steps = []
        if self._size % width:
            steps.append(f"set inputs.channels_per_universe = {SLOTS - SLOTS % width}")
        if address % width:
            steps.append(f"start the string at address 1, {1 + width}, {1 + 2 * width} or so on")
        newer = "Export again with --for-version 4.14. For an older QLC+," if self._size == SLOTS else "On the node,"
        return f"{newer} {' and '.join(steps)}."

    def _add_leftovers(self, name: str, string: StringPlan) -> None:
        """Scenes can still set the channels that no panel could take."""
        if self._taken.find(0, string.place.run.start, string.place.run.stop) < 0:
            return
        for (taken, _), run in groupby(string.place.run, lambda each: (self._taken[each], each // self._size)):
            if not taken:
                channels = list(run)
                first, last = (each - string.place.run.start + 1 for each in (channels[0], channels[-1]))
                self._add(Fixture(f"{name} channels {span(first, last)}", range(channels[0], channels[-1] + 1)))


def _controls(plan: Plan) -> Iterator[tuple[str, int, int]]:
    """Name, channel, and the level that leaves things as the settings have them."""
    if plan.dimmer_place:
        yield "Master dimmer", plan.dimmer_place.run.start, round(plan.settings.dimmer.level * 255 / 100)
    for output in plan.outputs:
        if output.currents_place and (command := output.chip.current_command):
            for colour, channel, asked_ma, limit_ma in zip(
                _COLOURS, output.currents_place.run, output.currents_ma, command.limits_ma, strict=False
            ):
                # The chip's steps are coarser than the channel's, and both round down.
                step_ma = command.current_ma(command.code(asked_ma))
                share = (step_ma - command.lowest_ma) / (limit_ma - command.lowest_ma or 1)
                yield f"{output.name} {colour} current", channel, min(255, math.ceil(255 * share - 1e-9))
