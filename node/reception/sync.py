"""Holds a synchronised source's levels back until its sync comes, or has been too long in coming."""

import math
from dataclasses import dataclass, field

from node.reception.frames import Frames
from node.reception.sources import Source, Stream


@dataclass(slots=True)
class _Held:
    until_s: float
    levels: dict[Stream, bytes] = field(default_factory=dict)


class Sync:
    def __init__(self, frames: Frames) -> None:
        self._frames = frames
        self.held: dict[Source, _Held] = {}

    def hold(self, stream: Stream, levels: bytes, until_s: float) -> None:
        """The oldest held data sets the time-out."""
        held = self.held.get(stream.source) or self.held.setdefault(stream.source, _Held(until_s))
        held.levels.pop(stream, None)  # DDP blocks may overlap, so the order of arrival counts
        held.levels[stream] = levels

    def release(self, source: Source) -> None:
        """A sync has come: shows what waited, and from now on the source's data waits."""
        if not source.synced:
            source.synced = True
            self._frames.write_whole(
                ([share for share in stream.shares if share.frame in self._frames.open], 0, b"")
                for stream in source.streams.values()
            )
        if held := self.held.pop(source, None):
            self._frames.write_whole((stream.shares, stream.start, levels) for stream, levels in held.levels.items())

    def deadline(self) -> float:
        return min([held.until_s for held in self.held.values()], default=math.inf)

    def tick(self, now: float) -> None:
        for source, held in list(self.held.items()):
            if now >= held.until_s:
                self.release(source)
                source.synced = False
