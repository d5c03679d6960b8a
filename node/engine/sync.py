"""Keeps levels that wait for a sync, until it comes or has been too long in coming."""

import math
from collections.abc import Collection

from node.engine.frames import QUIET_S
from node.engine.merger import Merger
from node.engine.streams import Stream, SyncGroup

_HABIT_S = 5.0


class SyncBuffer:
    def __init__(self, merger: Merger) -> None:
        self._merger = merger
        self.waiting: set[SyncGroup] = set()
        # What the last sync brought, of whichever group: a program may be a source for each of its universes.
        self._synced: Collection[Stream] = ()
        self._synced_s = -math.inf

    def hold(self, stream: Stream, levels: bytes, now: float) -> None:
        group = stream.group
        if not (held := group.held):
            group.until_s = now + group.patience_s
            self.waiting.add(group)
        elif stream in held:  # a source's streams may overlap, so the order of arrival counts
            del held[stream]
        held[stream] = levels

    def sync(self, group: SyncGroup, now: float) -> None:
        """Ends a frame, unless the sender has the habit of syncing in the middle of one."""
        if held := group.held:
            self.note_sync(group, held, now)
            group.held = {}
            self.waiting.discard(group)
            if now - group.mid_frame_s < _HABIT_S:
                for stream, levels in held.items():
                    self._merger.write(stream, levels, 1, now)
            else:
                self._merger.write_whole(held, now)

    def note_sync(self, group: SyncGroup, streams: Collection[Stream], now: float) -> None:
        """One that comes at once after another, with other channels of the same frame, shows that habit."""
        if now - self._synced_s < QUIET_S:
            if not any(stream.in_control for stream in streams):  # a backup's
                return
            if _goes_on(self._synced, streams):
                group.mid_frame_s = next(iter(self._synced)).group.mid_frame_s = now
        self._synced, self._synced_s = streams, now

    def release(self, group: SyncGroup, now: float) -> None:
        """What has waited, with no sync."""
        held, group.held = group.held, {}
        self.waiting.discard(group)
        self._merger.write_whole(held, now)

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


def _goes_on(before: Collection[Stream], streams: Collection[Stream]) -> bool:
    """Whether these bring other channels of a frame than those before."""
    starts = {stream.start for stream in before}
    if any(stream.start in starts for stream in streams):
        return False
    frames = {share.frame for stream in before if stream.in_control for share in stream.shares}
    return any(share.frame in frames for stream in streams for share in stream.shares)
