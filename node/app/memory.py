"""What the checks need of the past. It is sampled, so that no packet pays for it."""

import operator
from collections import deque
from typing import NamedTuple

from node.settings.plan import Plan
from node.settings.plan.addresses import Universe
from node.sources.network.senders import PacketStream, Sender
from protocols import UNIVERSES

_MARKS = 3
_SPILL_S = 20.0  # a dark moment does not show that the sender has changed


class Count(NamedTuple):
    """Of a stream's packets."""

    came: int
    lost: int
    surely_lost: int

    @classmethod
    def of(cls, stream: PacketStream) -> "Count":
        return cls(stream.packets, stream.counter.gaps, stream.surely_lost)

    def since(self, then: "Count") -> "Count":
        return Count(*map(operator.sub, self, then))


class Mark(NamedTuple):
    counts: dict[PacketStream, Count]
    syncs: dict[Sender, int]
    kernel_drops: int


class Spill(NamedTuple):
    """Levels past the end of a universe as we have it."""

    stream: PacketStream
    last_slot: int
    seen_s: float


class Memory:
    """Lasts as long as a plan."""

    def __init__(self, plan: Plan, now: float) -> None:
        self.since_s, space = now, plan.space
        # The starts of the universes whose pixels run on into the next: only there does a universe's size matter.
        self.run_on = {
            space.span(index).start
            for runs in plan.reads.values()
            for positions in runs
            for index in space.indexes(positions)[:-1]
            if _is_next(*space.universes[index : index + 2])
        }
        self.spills: dict[Sender, Spill] = {}
        self._marks = deque([Mark({}, {}, -1)], _MARKS)
        self._is_sampled = False

    @property
    def earlier(self) -> Mark:
        """Of 4 to 6 s ago. Before the first sample it is empty, with -1 kernel drops."""
        return self._marks[0]

    def sample(self, senders: list[Sender], kernel_drops: int, now: float) -> None:
        if not self._is_sampled:
            self._marks.clear()
        streams = [stream for sender in senders for stream in sender.streams.values()]
        self._marks.append(
            Mark({each: Count.of(each) for each in streams}, {each: each.syncs for each in senders}, kernel_drops)
        )
        self.spills = {sender: spill for sender, spill in self.spills.items() if now - spill.seen_s < _SPILL_S}
        self._is_sampled = True
        for stream in streams:
            # Many consoles pad every universe to 512 slots, so only levels in those slots tell.
            runs_on = stream.source.protocol != "ddp" and stream.start in self.run_on
            if runs_on and (last_slot := len(stream.slots.rstrip(b"\0"))) > len(stream.span):
                before = self.spills.get(stream.source)
                self.spills[stream.source] = Spill(stream, max(last_slot, before.last_slot if before else 0), now)


def _is_next(one: Universe, other: Universe) -> bool:
    return any((number := one.number(each)) is not None and number + 1 == other.number(each) for each in UNIVERSES)
