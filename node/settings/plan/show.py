"""Where the outputs' channels lie in a sequence, and the checks of what a node plays itself."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from node.base.ranges import merged
from node.settings.model import Settings
from node.settings.plan.output import OutputPlan
from node.settings.plan.space import Space
from node.settings.plan.strings import StringPlan
from node.settings.problems import Problems
from node.settings.show_model import folded

SEQUENCE_ENDINGS = (".fseq", ".eseq")
_FREE = re.compile(b"\0+")


class Run(NamedTuple):
    positions: range  # in the channel space
    channel: int  # of the first, in the show, from 0

    @property
    def channels(self) -> range:
        return range(self.channel, self.channel + len(self.positions))


@dataclass(frozen=True)
class ShowPatch:
    """A *picture* is one frame of what the node plays, laid out as the channel space: `size` bytes."""

    size: int
    runs: tuple[Run, ...]  # in the order of their positions, of which none is in two
    unplaced: tuple[str, ...] = ()  # "output/string" of those that have no channel in the show, wholly or in part

    @cached_property
    def channels(self) -> list[range]:
        """Those of the show that are read, merged."""
        return merged(run.channels for run in self.runs)


def show_patch(outputs: Sequence[OutputPlan], space: Space, first_channel: int) -> ShowPatch:
    """Where strings mirror each other, the first one's channels count."""
    runs: list[Run] = []
    taken, unplaced = bytearray(space.size), []
    for output in outputs:
        for string, channel in _given_channels(output):
            wanted = list(_runs_of(string, channel, space, first_channel))
            if sum(len(run.positions) for run in wanted) < string.place.packed:
                unplaced.append(f"{output.name}/{string.settings.name}")
            for positions, first in wanted:
                for free in _FREE.finditer(bytes(taken[positions.start : positions.stop])):
                    runs.append(Run(positions[free.start() : free.end()], first + free.start()))
                taken[positions.start : positions.stop] = b"\1" * len(positions)
    return ShowPatch(space.size, tuple(_joined(runs)), tuple(unplaced))


def _given_channels(output: OutputPlan) -> Iterator[tuple[StringPlan, int | None]]:
    """An output's show_channel runs on through its strings, up to one that has a start of its own."""
    follows = output.settings.show_channel
    for number, string in enumerate(output.strings):
        if number and string.settings.is_given:
            follows = None
        yield string, string.settings.show_channel or follows
        follows = follows and follows + string.place.count


def _runs_of(string: StringPlan, show_channel: int | None, space: Space, first_channel: int) -> Iterator[Run]:
    if show_channel:
        for positions in space.positions(string.place):
            yield Run(positions, show_channel - 1)
            show_channel += len(positions)
    else:
        for channels in filter(None, (part.channels for part in string.place.parts())):
            yield from (Run(positions, first + first_channel - 1) for first, positions in space.runs(channels))


def _joined(runs: list[Run]) -> list[Run]:
    whole: list[Run] = []
    for run in sorted(runs, key=lambda each: each.positions.start):
        if whole and (whole[-1].positions.stop, whole[-1].channels.stop) == (run.positions.start, run.channel):
            whole[-1] = Run(range(whole[-1].positions.start, run.positions.stop), whole[-1].channel)
        else:
            whole.append(run)
    return whole


def check_playlists(settings: Settings, problems: Problems) -> None:
    playlists = [(index, each) for index, each in enumerate(settings.playlists) if each]
    first_use = {folded(each.name): index for index, each in reversed(playlists)}
    for index, playlist in playlists:
        path = ("playlists", index)
        if (first := first_use[folded(playlist.name)]) != index:
            problems.add((*path, "name"), f"Playlist {first + 1} has this name too.", "Give each its own name.")
        if playlist.name.lower().endswith(SEQUENCE_ENDINGS):
            problems.add((*path, "name"), "This is the name of a sequence.", "Leave out its ending.")
        for key in ("lead_in", "items", "lead_out"):
            for place, item in enumerate(getattr(playlist, key)):
                if item and not (item.play or item.seconds):
                    problems.add((*path, key, place), "It is empty.", "Name a sequence, or give a pause its seconds.")
                elif item and folded(item.play or "") in first_use:
                    remedy = "List its sequences here. If you mean a sequence, add its ending, .fseq."
                    problems.add((*path, key, place), f"{item.play} is a playlist, which cannot be an item.", remedy)
