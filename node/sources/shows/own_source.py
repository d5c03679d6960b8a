"""The node itself as a source. It claims the outputs' channels, is always fresh, and never times out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from node.base.ranges import gaps, merged, overlap
from node.engine.engine import Engine
from node.engine.streams import Policy, Source, Stream
from node.settings.plan import Plan


@dataclass(slots=True, eq=False, kw_only=True)
class _OwnStream(Stream):
    owner: "OwnSource"

    def on_rival(self) -> None:
        self.owner.on_rival()


class OwnSource:
    """Without a `priority` it has the settings'."""

    def __init__(self, engine: Engine, plan: Plan, priority: int | None = None) -> None:
        self._engine, self._plan, self._priority = engine, plan, priority
        self._source: Source[Stream] | None = None
        self._leaves: list[range] = []
        self.picture = b""  # the last that it has shown
        self.beneath: Callable[[], bytes] = lambda: bytes(self._plan.space.size)  # for channels that it gives up
        self.on_rival: Callable[[], object] = lambda: None  # a sender has begun on some of its channels
        self.on_claim: Callable[[], object] = lambda: None  # it has begun or ended

    @property
    def is_on(self) -> bool:
        return self._source is not None

    @property
    def streams(self) -> list[Stream]:
        return list(self._source.streams.values()) if self._source else []

    def show(self, picture: bytes, now: float, leaves: Sequence[range] = ()) -> None:
        """`leaves` are merged positions that it has no levels for, and does not claim."""
        if not self._source or list(leaves) != self._leaves:
            # Or the end of a sequence would leave its fog machine on.
            if left := [each for each in self.streams if not any(gaps([each.span], leaves))]:
                beneath = self.beneath()
                self._engine.take_whole({each: beneath[each.start : each.stop] for each in left}, now)
            self._leaves = list(leaves)
            self._claim(now)
        self.picture = picture
        self._engine.take_whole({each: picture[each.start : each.stop] for each in self.streams}, now)

    def end(self, now: float, picture: bytes | None = None) -> None:
        """In that picture or else in black, but for what a sender controls."""
        if source := self._source:
            self.show(picture or bytes(self._plan.space.size), now, self._leaves)
            self._engine.sources.remove(source, now)
            self._source = None
            self.on_claim()

    def replan(self, plan: Plan, now: float) -> None:
        """After the engine's."""
        self._leaves = merged(plan.space.moves_from(self._plan.space)(*self._leaves))
        self._plan, self.picture = plan, b""
        if self._source:
            self._claim(now)

    def _claim(self, now: float) -> None:
        """A stream for each universe, so that a sender's universe outranks one whole, with no merge by channel."""
        plan, sources, since_s = self._plan, self._engine.sources, self._source.since_s if self._source else now
        if self._source:
            sources.remove(self._source, now)
        source = self._source = Source(self, Policy(), since_s)
        sources.add(source)
        priority = self._priority or plan.settings.shows.priority
        for positions in gaps(merged(each for reads in plan.reads.values() for each in reads), self._leaves):
            for index in plan.space.indexes(positions):
                span = overlap(positions, plan.space.span(index))
                stream = _OwnStream(
                    *(span.start, span.start, span.stop, priority, since_s, since_s),
                    source.groups[0],
                    length=len(span),
                    source=source,
                    owner=self,
                )
                sources.add_stream(stream)
                sources.feed(stream)
        self.on_claim()
