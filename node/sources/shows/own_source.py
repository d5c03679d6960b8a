"""The node itself as a source. It claims the outputs' channels, is always fresh, and never times out."""

from collections.abc import Callable
from dataclasses import dataclass

from node.base.ranges import merged, overlap
from node.engine.engine import Engine
from node.engine.streams import Policy, Source, Stream
from node.settings.plan import Plan


@dataclass(slots=True, eq=False, kw_only=True)
class _OwnStream(Stream):
    owner: "OwnSource"

    def on_rival(self) -> None:
        self.owner.on_rival()


class OwnSource:
    def __init__(self, engine: Engine, plan: Plan) -> None:
        self._engine, self._plan = engine, plan
        self._source: Source[Stream] | None = None
        self.on_rival: Callable[[], object] = lambda: None  # a sender has begun on some of its channels
        self.on_claim: Callable[[], object] = lambda: None  # it has begun or ended

    @property
    def is_on(self) -> bool:
        return self._source is not None

    @property
    def streams(self) -> list[Stream]:
        return list(self._source.streams.values()) if self._source else []

    def show(self, picture: bytes, now: float) -> None:
        if not self._source:
            self._claim(now)
        self._engine.take_whole({each: picture[each.start : each.stop] for each in self.streams}, now)

    def end(self, now: float) -> None:
        """In black, but for what a sender controls."""
        if source := self._source:
            self.show(bytes(self._plan.space.size), now)
            self._engine.sources.remove(source, now)
            self._source = None
            self.on_claim()

    def replan(self, plan: Plan, now: float) -> None:
        """After the engine's."""
        self._plan = plan
        if source := self._source:
            self._engine.sources.remove(source, now)
            self._claim(source.since_s)

    def _claim(self, since_s: float) -> None:
        """A stream for each universe, so that a sender's universe outranks one whole, with no merge by channel."""
        plan, sources = self._plan, self._engine.sources
        source = self._source = Source("own", Policy(), since_s)
        sources.add(source)
        for positions in merged(each for reads in plan.reads.values() for each in reads):
            for index in plan.space.indexes(positions):
                span = overlap(positions, plan.space.span(index))
                stream = _OwnStream(
                    *(span.start, span.start, span.stop, plan.settings.shows.priority, since_s, since_s),
                    source.groups[0],
                    length=len(span),
                    source=source,
                    owner=self,
                )
                sources.add_stream(stream)
                sources.feed(stream)
        self.on_claim()
