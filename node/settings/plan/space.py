"""The channel space: the universes that are read, side by side, so that memory follows what is used."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice

from node.base.ranges import joined, overlap
from node.settings.plan.addresses import Part, Place, Universe
from protocols import UNIVERSES


class Space:
    """A position in it means nothing to a user, and changes with the plan. A universe's `index` counts from 0."""

    def __init__(self, places: Iterable[Place]) -> None:
        lengths: dict[Universe, int] = {}  # its packing, or more where it is read whole
        for universe, slots in (part for place in set(places) for part in place.parts()):
            lengths[universe] = max(lengths.get(universe, universe.size), slots.stop)
        self.universes = sorted(lengths, key=_order)
        self._lengths = [lengths[each] for each in self.universes]
        *self._starts, self.size = accumulate(self._lengths, initial=0)
        self._indexes = {_order(each): index for index, each in enumerate(self.universes)}
        self._first_channels = [each.first_channel for each in self.universes if each.first_channel is not None]
        # For each protocol, the index of each of its universes, in the order of their numbers.
        self.numbered = {protocol: dict(sorted(self._numbers(protocol))) for protocol in UNIVERSES}

    def span(self, index: int) -> range:
        """One universe's positions."""
        return range(self._starts[index], self._starts[index] + self._lengths[index])

    def length(self, universe: Universe) -> int:
        """How many of its slots are read."""
        return self._lengths[self._indexes[_order(universe)]]

    def indexes(self, positions: range) -> range:
        """The universes that hold some positions."""
        return range(bisect_right(self._starts, positions.start) - 1, bisect_right(self._starts, positions.stop - 1))

    def positions(self, place: Place) -> list[range]:
        """Of one of its places, in the place's order."""
        return joined(self.span(self._indexes[_order(each)])[slots.start : slots.stop] for each, slots in place.parts())

    def parts(self, positions: range) -> Iterator[Part]:
        for index in self.indexes(positions):
            universe, at = self.universes[index], self._starts[index]
            yield Part(universe, range(max(positions.start - at, 0), min(positions.stop - at, self._lengths[index])))

    def moves_from(self, old: "Space") -> "Moves":
        runs: list[tuple[range, int]] = []
        for key, index in old._indexes.items():
            if (now := self._indexes.get(key)) is not None:
                start, shift = old._starts[index], self._starts[now] - old._starts[index]
                stop = start + min(old._lengths[index], self._lengths[now])
                if runs and (runs[-1][0].stop, runs[-1][1]) == (start, shift):
                    start = runs.pop()[0].start
                runs.append((range(start, stop), shift))
        return Moves(runs)

    def runs(self, channels: range) -> list[tuple[int, range]]:
        """Those of some channels that it holds: each run's first channel, and its positions."""
        runs: list[tuple[int, range]] = []
        firsts = self._first_channels
        for index in range(max(bisect_right(firsts, channels.start) - 1, 0), bisect_right(firsts, channels.stop - 1)):
            skipped = max(channels.start - firsts[index], 0)
            stop = min(channels.stop - firsts[index], self.universes[index].size)
            first, positions = firsts[index] + skipped, self.span(index)[skipped:stop]
            if runs and (runs[-1][0] + len(runs[-1][1]), runs[-1][1].stop) == (first, positions.start):
                runs[-1] = runs[-1][0], range(runs[-1][1].start, positions.stop)
            elif positions:
                runs.append((first, positions))
        return runs

    def _numbers(self, protocol: str) -> Iterator[tuple[int, int]]:
        for index, universe in enumerate(self.universes):
            if (number := universe.number(protocol)) is not None:
                yield number, index


class Moves:
    """Where the positions of one plan's space lie in the next one's. Those of a universe that is gone lie nowhere."""

    def __init__(self, runs: list[tuple[range, int]]) -> None:
        self._runs, self._stops = runs, [run.stop for run, _ in runs]  # each run moves as one, by its shift

    def pieces(self, positions: range) -> Iterator[tuple[range, range]]:
        """Where each was, and where it is."""
        for run, shift in islice(self._runs, bisect_right(self._stops, positions.start), None):
            if not (before := overlap(run, positions)):
                return
            yield before, range(before.start + shift, before.stop + shift)

    def __call__(self, *positions: range) -> list[range]:
        return joined([after for each in positions for _, after in self.pieces(each)])


def _order(universe: Universe) -> tuple[int, int, int]:
    """It also tells a universe from plan to plan: one with channel numbers stays when first_universe moves."""
    if universe.first_channel is not None:
        return 0, universe.first_channel, universe.size
    return (1, universe.sacn, universe.size) if universe.sacn else (2, universe.artnet or 0, universe.size)
