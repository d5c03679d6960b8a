"""What the checks need of the past. It is sampled, so that no packet pays for it."""

from collections import deque
from typing import NamedTuple

from node.engine.sources import Sources
from node.engine.streams import Source, Stream
from node.settings.plan import Plan

_MARKS = 3
_PROBES = 4  # of a source's universes, at each sample
_SPILL_S = 20.0  # a dark moment does not show that the sender has changed


class Mark(NamedTuple):
    counts: dict[Stream, tuple[int, int]]  # packets and gaps
    kernel_drops: int


class Spill(NamedTuple):
    """Levels past the end of a universe as we have it."""

    stream: Stream
    last_slot: int
    seen_s: float


class Memory:
    """Lasts as long as a plan."""

    def __init__(self, plan: Plan, now: float) -> None:
        self.since_s, self.size = now, plan.settings.inputs.channels_per_universe
        self.patched = set(plan.universes)
        # Where pixels run on into the next universe: only there does the size of a universe matter.
        self.run_on = {
            universe for each in plan.reads for universe in range(each.start // self.size, (each.stop - 1) // self.size)
        }
        self.spills: dict[Source, Spill] = {}
        self._marks = deque([Mark({}, -1)], _MARKS)
        self._turn = 0

    @property
    def earlier(self) -> Mark:
        """Of 4 to 6 s ago. Before the first sample it is empty, with -1 kernel drops."""
        return self._marks[0]

    def sample(self, sources: Sources, kernel_drops: int, now: float) -> None:
        every = sources.by_key.values()
        if not self._turn:
            self._marks.clear()
        counts = {stream: (stream.packets, stream.gaps) for source in every for stream in source.streams.values()}
        self._marks.append(Mark(counts, kernel_drops))
        self.spills = {source: spill for source, spill in self.spills.items() if now - spill.seen_s < _SPILL_S}
        for source in every:
            if source.protocol != "ddp":
                self._probe(source, sources, now)
        self._turn += 1

    def _probe(self, source: Source, sources: Sources, now: float) -> None:
        """Many consoles pad every universe to 512 slots, so only levels in those slots tell."""
        size = self.size
        long = [stream for stream in source.streams.values() if len(stream.slots) > size]
        stride = -(-len(long) // _PROBES) or 1
        for stream in long[self._turn % stride :: stride]:
            if stream.start // size in self.run_on and (last_slot := len(stream.slots.rstrip(b"\0"))) > size:
                before = self.spills.get(source)
                self.spills[source] = Spill(stream, max(last_slot, before.last_slot if before else 0), now)
        for stream in long[(self._turn + 1) % stride :: stride]:
            sources.look_again(stream)
