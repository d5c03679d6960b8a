"""Frame assembly: writes levels into the channel space, and decides when an output's frame is whole.

A frame ends when all its channels have come, when a packet belongs to a later frame, or after a quiet time.
Each output numbers its frames. A stream that was last in frame n, and has moved on by a step of s, is now in
frame n + s at the earliest. So a repeat closes a frame, and a lost packet spoils only its own.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from node.base.ranges import overlap
from node.settings.plan.space import Space

QUIET_S = 0.010
_BURST_S = 0.002
_MISALIGNED_FRAMES = 3  # in a row, before they count as out of step and not as a hiccup


@dataclass(frozen=True)
class Reader:
    """Something that takes whole frames from the channel space, such as an output."""

    name: str  # tells it from plan to plan
    channels: Sequence[range]  # merged
    show: Callable[[bytearray], object]
    on_loss: Callable[[], object] | None = None  # None: it holds its last frame
    loss_delay_s: float = 0.0
    fade_s: float = 0.0


@dataclass(slots=True, eq=False)
class Frame:
    """One reader's frame in the making."""

    reader: Reader
    wanted: int  # channels
    missing: int
    came: set[int] = field(default_factory=set)  # the first channel of each packet in it
    merged: dict[object, set[int]] = field(default_factory=dict)  # the same, for each source that merges
    number: int = 0
    opened_s: float = -math.inf
    last_s: float = -math.inf  # of its latest packet
    ended_s: float = -math.inf  # the same, of the frame before
    quiet_s: float = QUIET_S
    misaligned: int = 0


@dataclass(slots=True)
class Share:
    """One stream's part in one reader's frames."""

    frame: Frame
    channels: int
    number: int  # of the frame that it was last in


class Frames:
    def __init__(self, space: Space) -> None:
        self.set_levels(bytearray(space.size))
        self.all: list[Frame] = []
        self.open: dict[Frame, None] = {}
        self._space = space
        self._reading: dict[int, list[tuple[Frame, range]]] = {}  # by universe

    def set_levels(self, levels: bytearray) -> None:
        self.levels, self.view = levels, memoryview(levels)  # a write to a bytearray's slice would copy twice

    def replan(self, readers: Iterable[Reader], space: Space) -> set[int]:
        """A reader with the name and the channels of one before it goes on with that one's frame.

        Returns the indexes of the universes that other readers have come to or left.
        """
        moved = space.moves_from(self._space)
        before = {(frame.reader.name, *moved(*frame.reader.channels)): frame for frame in self.all}
        changed: list[range] = []
        self.all, self._space, self._reading = [], space, defaultdict(list)
        for reader in readers:
            wanted = sum(map(len, reader.channels))
            frame = before.pop((reader.name, *reader.channels), None)
            if not frame or frame.wanted != wanted:
                changed += (*reader.channels, *moved(*frame.reader.channels)) if frame else reader.channels
                frame = Frame(reader, wanted, wanted)
            for starts in filter(None, (frame.came, *frame.merged.values())):
                now_at = [each.start for start in starts for each in moved(range(start, start + 1))]
                starts.clear()
                starts.update(now_at)
            frame.reader = reader
            self.all.append(frame)
            for channels in reader.channels:
                for index in space.indexes(channels):
                    self._reading[index].append((frame, overlap(channels, space.span(index))))
        self.open = {frame: None for frame in self.all if frame in self.open}
        changed += (channels for gone in before.values() for channels in moved(*gone.reader.channels))
        return {index for channels in changed for index in space.indexes(channels)}

    def shares(self, span: range) -> tuple[Share, ...]:
        """For a new stream that carries these channels; none if nothing reads them."""
        counts = Counter[Frame]()
        for index in self._space.indexes(span):
            for frame, channels in self._reading.get(index, ()):
                counts[frame] += len(overlap(channels, span))
        return tuple(Share(frame, channels, frame.number - 1) for frame, channels in counts.items() if channels)

    def write(self, shares: Sequence[Share], start: int, levels: bytes, step: int, now: float, merger: object) -> None:
        """One packet's levels. `merger` is its source if it merges, and else false."""
        for share in shares:
            frame = share.frame
            if share.number + step > frame.number:
                if frame.came:
                    self.close(frame)
                frame.number = share.number + step
            share.number = frame.number
        self.view[start : start + len(levels)] = levels
        for share in shares:
            frame = share.frame
            frame.last_s, came = now, frame.came
            if not came:
                self.open[frame], frame.opened_s = None, now
            if start not in came:  # two merged sources both bring it
                came.add(start)
                frame.missing -= share.channels
            if merger:
                frame.merged.setdefault(merger, set()).add(start)
            # A merging source that is half way through its own frame is waited for.
            if frame.missing <= 0 and not (frame.merged and len(set(map(frozenset, frame.merged.values()))) > 1):
                if frame.misaligned or now - frame.opened_s > _BURST_S:
                    self._keep_in_step(frame, now)
                self.close(frame)

    def close(self, frame: Frame) -> None:
        frame.reader.show(self.levels)
        frame.number += 1
        if frame in self.open:
            del self.open[frame]
            frame.missing, frame.ended_s = frame.wanted, frame.last_s
            frame.came.clear()
            frame.merged.clear()

    def deadline(self) -> float:
        return min([frame.last_s + frame.quiet_s for frame in self.open], default=math.inf)

    def tick(self, now: float) -> None:
        for frame in [frame for frame in self.open if now >= frame.last_s + frame.quiet_s]:
            self.close(frame)

    @staticmethod
    def _keep_in_step(frame: Frame, now: float) -> None:
        """Joined in mid-frame at 100 fps, each "whole" frame is one's end and the next one's start.

        That shows as a long pause inside every frame and none between them. A shorter quiet time cuts there.
        """
        span_s = now - frame.opened_s
        if span_s > _BURST_S and span_s > 4 * (frame.opened_s - frame.ended_s):
            frame.misaligned += 1
            if frame.misaligned >= _MISALIGNED_FRAMES:
                frame.quiet_s = min(QUIET_S, 0.6 * span_s)
        else:
            frame.misaligned, frame.quiet_s = 0, QUIET_S
