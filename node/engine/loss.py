"""Applies a reader's `on_loss` when it has had no source for its delay, by the settings as they are now."""

import math
from collections import Counter
from collections.abc import Iterable

from node.engine.frames import Frame, Frames, Share


class Loss:
    def __init__(self, frames: Frames) -> None:
        self._frames = frames
        self.streams: Counter[Frame] = Counter()
        self._lost_s: dict[Frame, float] = {}  # since when each has had no source
        self._dark: set[Frame] = set()
        self.due: dict[Frame, float] = {}

    def found(self, shares: Iterable[Share]) -> None:
        for frame in (share.frame for share in shares):
            self.streams[frame] += 1
            self._lost_s.pop(frame, None)
            self._dark.discard(frame)
            self.due.pop(frame, None)

    def lost(self, shares: Iterable[Share], now: float) -> None:
        for frame in (share.frame for share in shares):
            self.streams[frame] -= 1
            if not self.streams[frame]:
                self._start(frame, now)

    def replan(self, now: float) -> None:
        """After the frames have been given new readers, and the streams their shares in them."""
        by_name = {frame.reader.name: lost_s for frame, lost_s in self._lost_s.items()}
        self.streams = Counter({frame: self.streams[frame] for frame in self._frames.all})
        self._dark.intersection_update(self.streams)
        self._lost_s, self.due, space = {}, {}, self._frames.levels
        for frame in (frame for frame, streams in self.streams.items() if not streams):
            if frame.reader.name in by_name or any(space[r.start : r.stop].strip(b"\0") for r in frame.reader.channels):
                self._start(frame, by_name.get(frame.reader.name, now))

    def deadline(self) -> float:
        return min(self.due.values(), default=math.inf)

    def tick(self, now: float) -> None:
        if not (frames := [frame for frame, due_s in self.due.items() if now >= due_s]):
            return
        for frame in frames:
            del self.due[frame]
            if frame.came:
                self._frames.close(frame)
            if frame.reader.on_loss:
                frame.reader.on_loss()
        self._dark.update(frames)
        self._clear(frames)

    def _start(self, frame: Frame, lost_s: float) -> None:
        self._lost_s[frame] = lost_s
        if frame.reader.on_loss and frame not in self._dark:
            self.due[frame] = lost_s + frame.reader.loss_delay_s

    def _clear(self, frames: list[Frame]) -> None:
        """Or a source that returns with part of the picture would bring all of the old one back."""
        space = self._frames.levels
        lit = (frame for frame in self._frames.all if frame not in self._dark)
        still_shown = [(each.start, space[each.start : each.stop]) for frame in lit for each in frame.reader.channels]
        for channels in (channels for frame in frames for channels in frame.reader.channels):
            space[channels.start : channels.stop] = bytes(len(channels))
        for start, levels in still_shown:
            space[start : start + len(levels)] = levels
