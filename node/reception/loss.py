"""Tells a reader when it has had no source for its delay."""

import math
from collections import Counter

from node.reception.frames import Frame, Frames, Share


class Loss:
    def __init__(self, frames: Frames) -> None:
        self._frames = frames
        self.streams: Counter[Frame] = Counter()
        self.due: dict[Frame, float] = {}

    def found(self, shares: list[Share]) -> None:
        for share in shares:
            self.streams[share.frame] += 1
            self.due.pop(share.frame, None)

    def lost(self, shares: list[Share], now: float) -> None:
        for frame in (share.frame for share in shares):
            self.streams[frame] -= 1
            if not self.streams[frame] and frame.reader.on_loss:
                self.due[frame] = now + frame.reader.loss_delay_s

    def forget_others(self) -> None:
        """Of frames that have no reader any more."""
        self.streams = Counter({frame: self.streams[frame] for frame in self._frames.all})
        self.due = {frame: due_s for frame, due_s in self.due.items() if frame in self.streams and frame.reader.on_loss}

    def deadline(self) -> float:
        return min(self.due.values(), default=math.inf)

    def tick(self, now: float) -> None:
        for frame in [frame for frame, due_s in self.due.items() if now >= due_s]:
            del self.due[frame]
            if frame.came:
                self._frames.close(frame)
            # Else a source that returns with part of the picture would bring all of the old one back.
            space = self._frames.space
            others = [each for other in self._frames.all if not other.reader.on_loss for each in other.reader.channels]
            held = [(each.start, space[each.start : each.stop]) for each in others]
            for channels in frame.reader.channels:
                space[channels.start : channels.stop] = bytes(len(channels))
            for start, levels in held:
                space[start : start + len(levels)] = levels
            if frame.reader.on_loss:
                frame.reader.on_loss()
