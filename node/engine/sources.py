"""The table of sources and streams: who is there, whose channels overlap, and who has fallen silent."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

from node.base.ranges import merged, overlap
from node.engine.frames import Frames, Share
from node.engine.loss import Loss
from node.engine.merger import Merger, are_peers
from node.engine.streams import Merge, Source, Stream
from node.engine.sync import SyncBuffer
from node.settings.plan.space import Space

_SWEEP_S = 0.05  # streams that fall silent within this of each other are found in one sweep


class Sources:
    def __init__(self, space: Space, frames: Frames, merger: Merger, sync: SyncBuffer, loss: Loss) -> None:
        self._space, self._frames, self._merger, self._sync, self._loss = space, frames, merger, sync, loss
        self.by_key: dict[Hashable, Source[Any]] = {}
        self._by_universe: dict[int, list[Stream]] = {}
        self._left_alone: dict[Stream, tuple[int, float]] = {}  # by a peer: its packets then, and when to look again
        self.stream_count = 0
        self.deadline_s = math.inf  # nothing is lost before this

    def universes(self, kind: type[Stream]) -> set[int]:
        """The indexes of those that have a stream of a kind."""
        return {index for index, each in self._by_universe.items() if any(isinstance(one, kind) for one in each)}

    def streams(self) -> Iterator[Stream]:
        return (stream for source in self.by_key.values() for stream in source.streams.values())

    def in_universe(self, index: int) -> list[Stream]:
        return self._by_universe.get(index, [])

    def carried(self, now: float, kind: type[Stream] = Stream) -> list[range]:
        """The channels that some stream of a kind brings, merged."""
        feeding = (stream for stream in self.streams() if stream.feeds and isinstance(stream, kind))
        return merged(filter(None, (stream.carried(now) for stream in feeding)))

    def carries(self, position: int) -> bool:
        """Whether a source in control has sent this channel: a short packet may stop before it."""
        streams = self.in_universe(self._space.indexes(range(position, position + 1)).start)
        return any(each.in_control and 0 <= position - each.start < len(each.levels) for each in streams)

    def add(self, source: Source[Any]) -> None:
        self.by_key[source.key] = source
        self.deadline_s = min(self.deadline_s, source.since_s + source.policy.timeout_s)

    def remove(self, source: Source[Any], now: float) -> None:
        for stream in list(source.streams.values()):
            self.remove_stream(stream, now)
        del self.by_key[source.key]

    def add_stream(self, stream: Stream) -> None:
        stream.shares = self._frames.shares(stream.span)
        indexes = self._space.indexes(stream.span)
        for other in dict.fromkeys(other for index in indexes for other in self.in_universe(index)):
            if overlap(other.span, stream.span):
                _introduce(stream, other)
        self._index(stream)
        stream.source.streams[stream.key] = stream
        self.stream_count += 1

    def feed(self, stream: Stream) -> None:
        """It brings levels. Priorities alone keep no output from its loss."""
        if not stream.feeds:
            stream.feeds = True
            self._loss.found(stream.shares)

    def starve(self, stream: Stream, now: float) -> None:
        """It has left all its channels to others, or is gone."""
        stream.on_starved()
        if stream.feeds:
            stream.feeds = False
            self._loss.lost(stream.shares, now)

    def end_stream(self, stream: Stream, now: float) -> None:
        """It has ended or is lost, so no sync will come for what it has left waiting."""
        if stream in stream.group.held:
            self._sync.release(stream.group, now)
        self.remove_stream(stream, now)

    def remove_stream(self, stream: Stream, now: float) -> None:
        self._sync.discard(stream)
        self._left_alone.pop(stream, None)
        self.starve(stream, now)
        for rival in stream.rivals:
            rival.rivals = tuple(each for each in rival.rivals if each is not stream)
            if not rival.in_control:  # it takes over with fresh levels, not with some that have waited
                self._sync.discard(rival)
            elif stream.levels and rival.levels and are_peers(stream, rival):
                self._left_alone[rival] = rival.packets, now + _SWEEP_S
                self.deadline_s = min(self.deadline_s, now + _SWEEP_S)
            if not rival.rivals:
                rival.in_control, rival.merging = True, False
        for index in self._space.indexes(stream.span):
            self._by_universe[index].remove(stream)
            if not self._by_universe[index]:
                del self._by_universe[index]
        del stream.source.streams[stream.key]
        self.stream_count -= 1

    def replan(self, space: Space, changed: set[int], now: float) -> None:
        """`changed` are the universes whose readers have. A stream whose channels are still read goes on unbroken."""
        moves, kept = space.moves_from(self._space), []
        for stream in list(self.streams()):
            # It keeps its start, and as much after that as still lies together.
            before, span = next(moves.pieces(stream.span), (range(0), range(0)))
            if span and stream.span == self._space.span(self._space.indexes(stream.span).start):
                span = space.span(space.indexes(span).start)  # a universe grows when a DMX output comes to it
            if before == stream.span and len(span) == len(before) and changed.isdisjoint(space.indexes(span)):
                kept.append((stream, span, stream.shares))
            elif span and before.start == stream.start and (shares := self._frames.shares(span)):
                kept.append((stream, span, shares))
            else:
                self.remove_stream(stream, now)
        self._space, self._by_universe, self.deadline_s = space, {}, -math.inf
        for stream, span, shares in kept:
            if len(span) != len(stream.span):
                stream.on_resized()
            stream.start, stream.stop = span.start, span.stop
            self._index(stream)
            if shares is not stream.shares:
                self._share_anew(stream, shares, now)

    def _share_anew(self, stream: Stream, shares: tuple[Share, ...], now: float) -> None:
        before, count = {share.frame: share for share in stream.shares}, len(stream.span)
        shares = tuple(before.get(share.frame, share) for share in shares)
        if stream.feeds:
            self._loss.found(shares)
            self._loss.lost(stream.shares, now)
        stream.shares, stream.levels = shares, stream.levels[:count]
        stream.length, stream.longer = min(stream.length, count), (0, -math.inf)
        if stream in stream.group.held:
            stream.group.held[stream] = stream.group.held[stream][:count]

    def tick(self, now: float) -> None:
        if now >= self.deadline_s:
            soonest_s = min([self._sweep(source, now) for source in list(self.by_key.values())], default=math.inf)
            self._unmerge(now)
            self.deadline_s = now + _SWEEP_S if self._left_alone else max(soonest_s, now + _SWEEP_S)

    def _unmerge(self, now: float) -> None:
        """A stream that is gone leaves the merge, also where the one that stays has nothing new to send."""
        due = {stream: packets for stream, (packets, due_s) in self._left_alone.items() if now >= due_s}
        for stream in due:
            del self._left_alone[stream]
        if still := {stream: stream.levels for stream, packets in due.items() if stream.packets == packets}:
            self._merger.write_whole(still, now)

    def _index(self, stream: Stream) -> None:
        for index in self._space.indexes(stream.span):
            self._by_universe.setdefault(index, []).append(stream)

    def _sweep(self, source: Source[Stream], now: float) -> float:
        """Removes what of a source is lost, and returns when more could be."""
        timeout_s = source.policy.timeout_s
        if any(now >= stream.last_s + timeout_s for stream in source.streams.values()):
            # The rest of its last frame goes too, or a backup would take over one universe before the others.
            for stream in [each for each in source.streams.values() if now + _SWEEP_S >= each.last_s + timeout_s]:
                self.end_stream(stream, now)
        in_use = {stream.group for stream in source.streams.values()}
        source.groups = {key: group for key, group in source.groups.items() if group in in_use or not key}
        heard_s = max(source.since_s, source.groups[0].synced_s)
        next_s = min((stream.last_s for stream in source.streams.values()), default=heard_s) + timeout_s
        if now >= next_s:
            self.remove(source, now)
            return math.inf
        return next_s


def _introduce(stream: Stream, other: Stream) -> None:
    overwrites = other.source is stream.source and stream.source.policy.merge is Merge.FIRST
    if overwrites or are_peers(stream, other):
        # They count as one against a third, so that the order among equals has no circle.
        stream.since_s = min(stream.since_s, other.since_s)
    if not overwrites:
        stream.rivals += (other,)
        other.rivals += (stream,)
        other.on_rival()
