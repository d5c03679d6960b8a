"""The node's channels as QLC+'s fixtures, of which no two may share a channel.

QLC+'s own wizard moves a row that would overflow to the next universe, where the node does not expect it. So a string
is cut into panels where its universes end, and its group puts the rows together again.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from node.base.wording import span, spans
from node.settings.plan import OutputPlan
from node.settings.plan.strings import StringPlan
from node.tools.qlcplus.link import SLOTS, Link
from outputs.findings import Finding

WIDE_PANELS = (4, 14)  # the version that brought 16-bit panels, and panels that run on into the next universe
_MODES = {"rgb": "RGB", "rgbw": "RGBW", "rgb16": "RGB 16bit", "rgbw16": "RGBW 16bit"}
# No panel has five colours, so each such pixel is a panel of its own, and its two whites are dimmers.
_MODES |= {"rgbww": "RGB", "rgbww16": "RGB 16bit"}
_COLOURS = ("red", "green", "blue", "white")

Head = tuple[int, int]  # a fixture's index, and a pixel's in that fixture


@dataclass(frozen=True)
class Fixture:
    name: str
    channels: range  # as QLC+ counts them
    mode: str | None = None  # of an RGB panel; without one it is plain dimmers


@dataclass(frozen=True)
class Fader:
    name: str
    fixture: int
    level: int  # the DMX value that stands for the settings' own


def title(output: OutputPlan, string: StringPlan) -> str:
    return output.name if string.settings.name == output.name else f"{output.name}: {string.settings.name}"


class Patch:
    """Every channel that the link reaches is in exactly one of `fixtures`."""

    def __init__(self, link: Link, version: tuple[int, int]) -> None:
        self.fixtures: list[Fixture] = []
        self.faders: list[Fader] = []
        self.warnings: list[Finding] = []
        self._link = link
        self._is_new = version >= WIDE_PANELS
        self._taken = bytearray(len(link.universes) * SLOTS)
        self._heads: dict[tuple[int, str], Head] = {}
        for name, channel, level in _controls(link):
            if not self._taken[channel]:
                self.faders.append(Fader(name, len(self.fixtures), level))
                self._add(Fixture(name, range(channel, channel + 1)))
        strings = [(title(output, string), string) for output in link.outputs for string in output.strings]
        for name, string in strings:
            if not string.is_raw:
                self._add_panels(name, string)
        for name, string in strings:
            self._add_leftovers(name, string)

    def heads(self, string: StringPlan) -> list[Head | None]:
        """Of each of the input's pixels. Strings that mirror each other share theirs."""
        return [self._heads.get((start, string.input)) for start in self._starts(string)]

    def _starts(self, string: StringPlan) -> list[int]:
        return self._link.channels(string.place)[:: string.pixel_channels]

    def _add(self, fixture: Fixture) -> None:
        self.fixtures.append(fixture)
        self._taken[fixture.channels.start : fixture.channels.stop] = b"\1" * len(fixture.channels)

    def _add_panels(self, name: str, string: StringPlan) -> None:
        width, starts = string.pixel_channels, self._starts(string)
        if string.is_wide and not self._is_new:
            cause = f"{name} has 16-bit input, and before 4.14 QLC+ has no panel for that, so it is plain dimmers."
            remedy = f'Export again with --for-version 4.14, or set input = "{string.input.removesuffix("16")}".'
            self.warnings.append(Finding("wide_input", cause, remedy))
            return
        left_out: dict[str, list[int]] = {"split": [], "overlap": []}
        is_alone = string.colours == 5
        width = width * 3 // 5 if is_alone else width
        runs = groupby(
            range(len(starts)),
            lambda pixel: (self._fate(string, starts[pixel]), pixel if is_alone else starts[pixel] // SLOTS),
        )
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
        for fate, code, cause, remedy in (
            ("split", "pixel_split", "that lie in two universes", _split_remedy(string)),
            (
                "overlap",
                "pixel_overlap",
                "that share channels with a control or with unlike pixels",
                "Check the starts.",
            ),
        ):
            if left_out[fate]:
                message = f"{name}: a matrix cannot draw on its pixels {cause}: {spans(left_out[fate])}."
                self.warnings.append(Finding(code, message, remedy))

    def _fate(self, string: StringPlan, start: int) -> str:
        width, size = string.pixel_channels, string.place.size
        if (start, string.input) in self._heads:
            return "mirror"
        if start % SLOTS + width > size and not (self._is_new and size == SLOTS):
            return "split"
        return "overlap" if any(self._taken[start : start + width]) else "free"

    def _add_leftovers(self, name: str, string: StringPlan) -> None:
        """Scenes can still set the channels that no panel could take."""
        numbered = enumerate(self._link.channels(string.place), 1)
        for (taken, _), run in groupby(numbered, lambda each: (self._taken[each[1]], each[1] // SLOTS)):
            if not taken:
                numbers, channels = zip(*run, strict=True)
                label = f"{name} channels {span(numbers[0], numbers[-1])}"
                self._add(Fixture(label, range(channels[0], channels[-1] + 1)))


def _split_remedy(string: StringPlan) -> str:
    width, place = string.pixel_channels, string.place
    steps = []
    if place.size % width:
        whose = "inputs." if place.size == place.numbering.size else "its output's "
        steps.append(f"set {whose}channels_per_universe = {SLOTS - SLOTS % width}")
    if place.start % place.size % width:
        steps.append(f"start the string at address 1, {1 + width}, {1 + 2 * width} or so on")
    newer = "Export again with --for-version 4.14. For an older QLC+," if place.size == SLOTS else "On the node,"
    return f"{newer} {' and '.join(steps)}."


def _controls(link: Link) -> Iterator[tuple[str, int, int]]:
    """Name, channel, and the level that leaves things as the settings have them."""
    plan = link.plan
    for channel in link.channels(plan.dimmer_place) if plan.dimmer_place else ():
        yield "Master dimmer", channel, round(plan.settings.dimmer.level * 255 / 100)
    for channel in link.channels(plan.scene_place) if plan.scene_place else ():
        yield "Scene channel", channel, 0
    for output in plan.outputs:
        if output.currents_place and (command := output.chip.current_command):
            for colour, channel, asked_ma, limit_ma in zip(
                _COLOURS, link.channels(output.currents_place), output.currents_ma, command.limits_ma, strict=False
            ):
                # The chip's steps are coarser than the channel's, and both round down.
                step_ma = command.current_ma(command.code(asked_ma))
                share = (step_ma - command.lowest_ma) / (limit_ma - command.lowest_ma or 1)
                yield f"{output.name} {colour} current", channel, min(255, math.ceil(255 * share - 1e-9))
