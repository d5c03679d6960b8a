"""What xLights sends to one controller, and where the node must read to find each string in it."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from node.base.errors import UserError
from node.base.ranges import overlap
from node.base.wording import TITLES, numbered
from node.settings.output_model import MAX_CHANNELS
from node.settings.plan.addresses import Numbering, Place

_PACKINGS = range(1, 513)


class Unfit(UserError):
    """The node cannot take a string as xLights has it."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(f"{cause} {remedy}")
        self.cause, self.remedy = cause, remedy


class SentUniverse(NamedTuple):
    number: int
    channels: range  # its share of the controller's, from 0


@dataclass(frozen=True)
class Feed:
    protocol: str
    first_channel: int = 1  # DDP's number for the controller's first
    universes: Sequence[SentUniverse] = ()  # in the order of their channels; none for DDP
    show_channel: int | None = None  # the whole show's number for the controller's first, if that is known

    def __str__(self) -> str:
        if self.protocol == "ddp":
            return f"DDP from channel {self.first_channel}"
        return f"{TITLES[self.protocol]} in {numbered('universe', self._counts)}"

    def holding(self, channels: range) -> Sequence[SentUniverse]:
        """The universes that carry some of the controller's channels."""
        first, last = (
            bisect_right(self.universes, channels[at], key=lambda each: each.channels.start) for at in (0, -1)
        )
        return self.universes[max(first - 1, 0) : last]

    def packings(self, channels: range) -> range:
        """Each channels_per_universe with which the node would find those channels in their order."""
        if self.protocol == "ddp":
            if channels.stop > MAX_CHANNELS:
                raise Unfit(f"It ends past a node's {MAX_CHANNELS} channels.", "Move it to another controller.")
            return _PACKINGS
        universes = self.holding(channels)
        if sum(len(overlap(each.channels, channels)) for each in universes) < len(channels):
            remedy = "In xLights, switch on Auto Size, and check the model's String Type."
            raise Unfit(f"With {len(channels)} channels, it runs past the controller's universes.", remedy)
        if twice := [each.number for each in universes if self._counts[each.number] > 1]:
            raise Unfit(f"The controller has universe {twice[0]} twice.", "Number each once.")
        packings = range(channels.stop - universes[-1].channels.start, _PACKINGS.stop)
        for one, following in pairwise(universes):
            is_next = following.number == one.number + 1
            packings = overlap(packings, range(len(one.channels), len(one.channels) + is_next))
        if not packings:
            cause = (
                "It runs on from a short universe or into one that is not the next, or past a universe's channel 512."
            )
            raise Unfit(cause, "In xLights, give it consecutive universes of one size, or use DDP.")
        return packings

    def place(self, channels: range, numbering: Numbering, size: int) -> Place:
        if self.protocol == "ddp":
            return Place(numbering, None, size, channels.start, len(channels))
        number, sent = self.holding(channels)[0]
        return Place(numbering, self.protocol, size, number * size + channels.start - sent.start, len(channels))

    @cached_property
    def _counts(self) -> Counter[int]:
        return Counter(each.number for each in self.universes)


class Packing:
    """Chooses each port's channels_per_universe. A universe has one, so ports that share a universe have the same."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._suited: Counter[range] = Counter()  # the strings, by the packings that suit them
        self._allowed: dict[int, range] = defaultdict(lambda: _PACKINGS)  # by port
        self._tied: dict[int, set[int]] = {}  # by port, all the ports that must agree with it
        self._readers: dict[SentUniverse, int] = {}  # a port that reads it

    def add(self, port: int, channels: range) -> None:
        own, universes = self._feed.packings(channels), self._feed.holding(channels)
        sharing = {port, *(self._readers.get(each, port) for each in universes)}
        tied, allowed = sharing.union(*(self._tied.get(each, ()) for each in sharing)), own
        for each in sharing:
            allowed = overlap(allowed, self._allowed[each])
        if not allowed:
            cause = f"Its universes differ in size from the others that {numbered('port', tied)} would have to read."
            raise Unfit(cause, "In xLights, give each port universes of one size, or use DDP.")
        self._suited[own] += 1
        self._readers |= dict.fromkeys(universes, port)
        self._tied |= dict.fromkeys(tied, tied)
        self._allowed |= dict.fromkeys(tied, allowed)

    def numbering(self, before: Numbering, keeps_first_universe: bool) -> Numbering:
        """The node's channels begin with the lowest universe, in the packing that suits the most strings."""
        protocol, universes = self._feed.protocol, self._feed.universes
        if protocol == "ddp":
            return before
        sizes = Counter(map(_size, universes))
        likely = {max(sizes), *(size for size, _ in sizes.most_common(3))}
        size = max(likely, key=lambda size: (sum(n for suited, n in self._suited.items() if size in suited), size))
        first = min(each.number for each in universes)
        first = min(first, before.first(protocol)) if keeps_first_universe else first
        return replace(before, size=size, **{protocol: first})

    def of(self, port: int, numbering: Numbering) -> int:
        """The node's own if that will do, as only that has channel numbers."""
        allowed = self._allowed[port]
        if numbering.size in allowed:
            return numbering.size
        largest = max(_size(each) for each, reader in self._readers.items() if reader in self._tied[port])
        return largest if largest in allowed else allowed[0]


def _size(universe: SentUniverse) -> int:
    return min(len(universe.channels), _PACKINGS[-1]) or 1
