"""Where levels come from: universes, and the places in them that strings and controls read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from node.base.ranges import overlap
from node.base.wording import TITLES, span
from node.settings.model import InputSettings
from node.settings.output_model import MAX_CHANNELS, Start
from node.settings.problems import KeyPath, Problems
from protocols import UNIVERSES

SLOTS = 512  # of a universe


class Universe(NamedTuple):
    """One that has channel numbers is reached by every protocol, and any other by its own alone."""

    size: int  # its packing: how many of its slots are used
    first_channel: int | None  # from 0
    sacn: int | None
    artnet: int | None

    def number(self, protocol: str) -> int | None:
        return self.sacn if protocol == "sacn" else self.artnet


class Part(NamedTuple):
    universe: Universe
    slots: range  # from 0

    @property
    def channels(self) -> range | None:
        """Slots past the packing have none."""
        first, slots = self.universe.first_channel, overlap(self.slots, range(self.universe.size))
        return range(first + slots.start, first + slots.stop) if slots and first is not None else None

    def __str__(self) -> str:
        protocol = "sacn" if self.universe.sacn else "artnet"
        where = f"{TITLES[protocol]} universe {self.universe.number(protocol)}"
        return f"channel{'s' * (len(self.slots) > 1)} {span(self.slots.start + 1, self.slots.stop)} of {where}"


@dataclass(frozen=True)
class Numbering:
    """How the universes lie over the node's channels."""

    size: int
    sacn: int  # the universe that holds channel 1
    artnet: int

    @classmethod
    def of(cls, inputs: InputSettings) -> "Numbering":
        return cls(inputs.channels_per_universe, inputs.sacn.first_universe, inputs.artnet.first_universe)

    def first(self, protocol: str | None) -> int:
        return self.sacn if protocol == "sacn" else self.artnet if protocol else 0

    def universe(self, protocol: str | None, number: int, size: int) -> Universe:
        """With no protocol, `number` counts the universes of the node's channels, from 0."""
        index = number - self.first(protocol)
        if not protocol or (size == self.size and 0 <= index * size < MAX_CHANNELS):
            sacn, artnet = (n if (n := self.first(each) + index) in UNIVERSES[each] else None for each in UNIVERSES)
            return Universe(size, index * size, sacn, artnet)
        return Universe(size, None, number, None) if protocol == "sacn" else Universe(size, None, None, number)


@dataclass(frozen=True)
class Place:
    """Consecutive slots, which run on from the end of one universe's packing into the next universe."""

    numbering: Numbering
    protocol: str | None  # whose universes it was given in; None for the node's channels
    size: int
    start: int  # its first universe's number times `size`, plus its first slot
    count: int = 0

    @property
    def packed(self) -> int:
        """How many of its slots lie within the packing."""
        return self.count

    @property
    def numbers(self) -> range:
        """Of its universes, as its protocol counts."""
        return range(self.start // self.size, (self.start + self.packed - 1) // self.size + 1)

    @property
    def channels(self) -> range | None:
        """From 0. None unless all of its packed slots have channel numbers."""
        start = self.start - self.numbering.first(self.protocol) * self.size
        is_numbered = self.size == self.numbering.size and 0 <= start <= MAX_CHANNELS - self.packed
        return range(start, start + self.packed) if is_numbered else None

    @property
    def beginning(self) -> str:
        """In words: by its channel number, if it has one."""
        first = self.taking(1)
        return f"channel {first.channels.start + 1}" if first.channels else str(next(first.parts()))

    def parts(self) -> Iterator[Part]:
        for number in self.numbers:
            at = self.start - number * self.size
            slots = range(max(at, 0), min(at + self.count, self.size))
            yield Part(self.numbering.universe(self.protocol, number, self.size), slots)

    def is_reached_by(self, protocol: str) -> bool:
        if protocol == "ddp":
            return self.channels is not None
        ends = (self.numbering.universe(self.protocol, self.numbers[at], self.size) for at in (0, -1))
        return all(each.number(protocol) is not None for each in ends)

    def taking(self, count: int) -> "Place":
        return replace(self, count=count)

    def after(self, size: int) -> "Place":
        """Where the next string starts, in universes of `size`. With another packing, that is the next universe."""
        end = self.start + self.packed
        return Place(self.numbering, self.protocol, size, end if size == self.size else -(-end // self.size) * size)


class WholeUniverse(Place):
    """One universe from its first slot, on past the end of its packing. Those further slots have no channel number."""

    @property
    def packed(self) -> int:
        return min(self.count, self.size)

    def parts(self) -> Iterator[Part]:
        yield Part(self.numbering.universe(self.protocol, self.numbers[0], self.size), range(self.count))


def first_place(numbering: Numbering) -> Place:
    return Place(numbering, None, numbering.size, 0)


def place_of(start: Start, numbering: Numbering, size: int, path: KeyPath, problems: Problems) -> Place | None:
    """The start that some settings name, in universes of `size`; None if they name none."""
    given = [key for key in ("start_channel", "sacn_universe", "artnet_universe") if getattr(start, key) is not None]
    if len(given) > 1:
        problems.add((*path, given[1]), f"{given[0]} gives the start already.", "Remove one of them.")
    if start.address and given in ([], ["start_channel"]):
        problems.add((*path, "address"), "It needs a universe.", "Add sacn_universe or artnet_universe.")
    if not given:
        return None
    if start.start_channel:
        return Place(numbering, None, size, start.start_channel - 1)
    if (start.address or 1) > size:
        cause = f"A universe has {size} channels here."
        problems.add((*path, "address"), cause, "Use a lower one, or raise channels_per_universe.")
    first = getattr(start, given[0]) * size + (start.address or 1) - 1
    return Place(numbering, given[0].removesuffix("_universe"), size, first)
