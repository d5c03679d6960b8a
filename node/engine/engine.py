"""The one way that levels take, whatever their source: sync, priority and merge, then whole frames."""

from collections.abc import Iterable
from typing import Any

from node.base.ranges import merged
from node.engine.frames import Frames, Reader
from node.engine.let_go import LetGo
from node.engine.loss import Loss
from node.engine.merger import Merger
from node.engine.sources import Sources
from node.engine.streams import Source, Stream, SyncGroup
from node.engine.sync import SyncBuffer
from node.settings.plan.space import Space


class Engine:
    """A source adds itself and its streams to `sources`, then calls `take`. Call `tick` when `deadline` has come."""

    def __init__(self, space: Space, readers: Iterable[Reader]) -> None:
        self.space = space
        self.frames = Frames(space)
        self.frames.replan(readers, space)
        self._merger, self._loss = Merger(self.frames), Loss(self.frames)
        self.buffer = SyncBuffer(self._merger)
        self._let_go = LetGo(self.frames, self._loss)
        self.sources = Sources(space, self.frames, self._merger, self.buffer, self._loss)

    def take(self, stream: Stream, levels: bytes, step: int, now: float) -> None:
        """`levels` fit the stream's channels. `step` is 1, plus the number of its packets that were lost before."""
        stream.last_s = now
        stream.packets += 1
        if len(levels) != stream.length:
            stream.resize(len(levels), now)
        if stream.group.patience_s and (not stream.merging or stream.source.policy.syncs_while_merging):
            self.buffer.hold(stream, levels, now)
        elif stream.rivals or stream.slot_priorities is not None:
            self._merger.write(stream, levels, step, now)
        else:
            stream.levels = levels
            self.frames.write(stream.shares, stream.start, levels, step, now, False)

    def take_whole(self, streams: dict[Stream, bytes], now: float) -> None:
        """A whole frame at once, from a source that has no packets to wait for."""
        self._merger.write_whole(streams, now)

    def prioritise(self, stream: Stream, priorities: bytes, now: float) -> None:
        """Gives each of a stream's channels a priority of its own. With 0, it lets go of that channel."""
        stream.slot_priorities, stream.slot_priorities_s = priorities, now
        if stream.is_released(now):
            self.sources.starve(stream, now)
        self._let_go.review(stream, now)

    def sync(self, source: Source[Any], group: SyncGroup, patience_s: float, now: float) -> None:
        """Shows what has waited. From now on the group's levels wait for the next sync, for `patience_s` at most."""
        if not group.patience_s:  # these have gone straight to the channels, and a quiet time will end their frame
            self.buffer.note_sync(group, [each for each in source.streams.values() if each.group is group], now)
        group.patience_s, group.synced_s = patience_s, now
        self.buffer.sync(group, now)

    def end_frames(self, streams: Iterable[Stream]) -> None:
        """Those that these streams have begun. A backup's would be another's."""
        for share in (share for stream in streams if stream.in_control for share in stream.shares):
            if share.frame.came:
                self.frames.close(share.frame)

    def levels_in(self, space: Space, now: float) -> bytearray:
        """The levels, laid out for another plan. Those that nothing reads or brings are of a sender long gone."""
        levels, old, moves = bytearray(space.size), self.frames.levels, space.moves_from(self.space)
        read = (channels for frame in self.frames.all for channels in frame.reader.channels)
        for channels in merged([*read, *self.sources.carried(now)]):
            for before, after in moves.pieces(channels):
                levels[after.start : after.stop] = old[before.start : before.stop]
        return levels

    def replan(self, space: Space, levels: bytearray, readers: Iterable[Reader], now: float) -> None:
        self.space = space
        self.frames.set_levels(levels)
        self.sources.replan(space, self.frames.replan(readers, space), now)
        self._loss.replan(now)
        self._let_go.forget()

    def deadline(self) -> float:
        if self.frames.open or self.buffer.waiting or self._loss.due or self._let_go.due:
            parts = self.frames, self.buffer, self._loss, self._let_go
            return min(self.sources.deadline_s, *(part.deadline() for part in parts))
        return self.sources.deadline_s

    def tick(self, now: float) -> None:
        self.buffer.tick(now)
        self.frames.tick(now)
        self.sources.tick(now)
        self._loss.tick(now)
        self._let_go.tick(now)
