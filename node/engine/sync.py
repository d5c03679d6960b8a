"""Keeps levels that wait for a sync, until it comes or has been too long in coming."""

import math

from node.engine.frames import Frames
from node.engine.merger import Merger
from node.engine.streams import Stream, SyncGroup


class SyncBuffer:
    def __init__(self, frames: Frames, merger: Merger) -> None:
        self._frames, self._merger = frames, merger
        self.waiting: set[SyncGroup] = set()

    def hold(self, stream: Stream, levels: bytes, now: float) -> None:
        group = stream.group
        if not (held := group.held):
            group.until_s = now + group.patience_s
            self.waiting.add(group)
        elif stream in held:  # a source's streams may overlap, so the order of arrival counts
            del held[stream]
        held[stream] = levels

    def release(self, group: SyncGroup, now: float) -> None:
        """What has waited is the end of a frame, for every reader that it reaches."""
        frames, space, touched = self._frames, self._frames.levels, set()
        levels: bytes | None
        for stream, levels in group.held.items():
            stream.levels = levels
            if (stream.rivals or stream.slot_priorities is not None) and (
                levels := self._merger.resolve(stream, now)
            ) is None:
                continue
            space[stream.start : stream.start + len(levels)] = levels
            for share in stream.shares:
                touched.add(share.frame)
        for frame in frames.all:  # in the readers' order
            if frame in touched:
                frames.close(frame)
        group.held.clear()
        self.waiting.discard(group)

    def discard(self, stream: Stream) -> None:
        stream.group.held.pop(stream, None)
        if not stream.group.held:
            self.waiting.discard(stream.group)

    def deadline(self) -> float:
        return min([group.until_s for group in self.waiting if not group.freezes], default=math.inf)

    def tick(self, now: float) -> None:
        for group in [group for group in self.waiting if now >= group.until_s and not group.freezes]:
            self.release(group, now)
            group.patience_s = 0.0
            if group.synced:
                group.timed_out_s = now
