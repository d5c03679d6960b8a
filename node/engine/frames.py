"""Frame assembly: writes levels into the channel space, and decides when an output's frame is whole.

A frame ends when all its channels have come, when a packet belongs to a later frame, or after a quiet time.
Each output numbers its frames. A stream that was last in frame n, and whose sequence number has moved on by
s, is now in frame n + s at the earliest. So a repeat closes a frame, and a lost packet spoils only its own.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

QUIET_S = 0.010
_BURST_S = 0.002
_LOPSIDED_FRAMES = 3  # in a row, before they count as out of step and not as a hiccup


@dataclass(frozen=True)
class Reader:
    """Something that takes whole frames from the channel space, such as an output."""

    channels: Sequence[range]  # not overlapping
    show: Callable[[bytearray], object]
    on_loss: Callable[[], object] | None = None  # None: it holds its last frame
    loss_delay_s: float = 0.0
    name: str = ""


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
    ended_s: float = -math.inf  # when the last packet of the frame before came
    quiet_s: float = QUIET_S
    lopsided: int = 0


@dataclass(slots=True)
class Share:
    """One stream's part in one reader's frames."""

    frame: Frame
    channels: int
    number: int  # of the frame that it was last in


class Frames:
    def __init__(self, readers: Iterable[Reader], size: int) -> None:
        self.space = bytearray()
        self.open: dict[Frame, float] = {}  # with the time of each one's latest packet
        self.all: list[Frame] = []
        self.replan(readers, size)

    def replan(self, readers: Iterable[Reader], size: int) -> None:
        """A reader with the name and the channels of one before it goes on with that one's frame."""
        self.space[size:] = b""
        self.space += bytes(size - len(self.space))
        before = {(frame.reader.name, *frame.reader.channels): frame for frame in self.all}
        self.all = []
        for reader in readers:
            wanted = sum(map(len, reader.channels))
            self.all.append(before.pop((reader.name, *reader.channels), Frame(reader, wanted, wanted)))
            self.all[-1].reader = reader
        for gone in before.values():
            self.open.pop(gone, None)

    def shares(self, start: int, stop: int) -> list[Share]:
        """For a new stream that carries these channels; none if nothing reads them."""
        return [
            Share(frame, channels, frame.number - 1)
            for frame in self.all
            if (channels := sum(len(range(max(start, r.start), min(stop, r.stop))) for r in frame.reader.channels))
        ]

    def write(
        self, shares: list[Share], start: int, levels: bytes, step: int, now: float, merger: object = None
    ) -> None:
        """One packet's levels. `step` is how far its sequence number has moved; `merger`, its source if it merges."""
        for share in shares:
            frame = share.frame
            if share.number + step > frame.number:
                if frame.came:
                    self.close(frame)
                frame.number = share.number + step
            share.number = frame.number
        self.space[start : start + len(levels)] = levels
        for share in shares:
            frame = share.frame
            self.open[frame] = now
            if not frame.came:
                frame.opened_s = now
            if start not in frame.came:  # two merged sources both bring it
                frame.came.add(start)
                frame.missing -= share.channels
            if merger:
                frame.merged.setdefault(merger, set()).add(start)
            # A merging source that is half way through its own frame is waited for.
            if frame.missing <= 0 and not (frame.merged and len(set(map(frozenset, frame.merged.values()))) > 1):
                if frame.lopsided or now - frame.opened_s > _BURST_S:
                    self._keep_in_step(frame, now)
                self.close(frame)

    def reopen(self, share: Share, start: int, came_s: float) -> None:
        """Counts a packet whose levels are written already, and which did not complete its frame."""
        frame = share.frame
        frame.opened_s = min(frame.opened_s, came_s) if frame.came else came_s
        self.open[frame] = max(self.open.get(frame, came_s), came_s)
        frame.came.add(start)
        frame.missing -= share.channels

    def write_whole(self, packets: Iterable[tuple[list[Share], int, bytes]]) -> None:
        """Levels whose sender has said that they end a frame, each with its shares and its start."""
        touched = set()
        for shares, start, levels in packets:
            self.space[start : start + len(levels)] = levels
            for share in shares:
                touched.add(share.frame)
        for frame in filter(touched.__contains__, self.all):  # in the readers' order
            self.close(frame)

    def close(self, frame: Frame) -> None:
        frame.reader.show(self.space)
        frame.ended_s = self.open.pop(frame, frame.ended_s)
        frame.missing = frame.wanted
        frame.came.clear()
        frame.merged.clear()
        frame.number += 1

    def deadline(self) -> float:
        return min([last_s + frame.quiet_s for frame, last_s in self.open.items()], default=math.inf)

    def tick(self, now: float) -> None:
        for frame, last_s in list(self.open.items()):
            if now >= last_s + frame.quiet_s:
                self.close(frame)

    @staticmethod
    def _keep_in_step(frame: Frame, now: float) -> None:
        """Joined in mid-frame at 100 fps, each "whole" frame is one's end and the next one's start.

        That shows as a long pause inside every frame and none between them. A shorter quiet time cuts there.
        """
        span_s = now - frame.opened_s
        if span_s > _BURST_S and span_s > 4 * (frame.opened_s - frame.ended_s):
            frame.lopsided += 1
            if frame.lopsided >= _LOPSIDED_FRAMES:
                frame.quiet_s = min(QUIET_S, 0.6 * span_s)
        else:
            frame.lopsided, frame.quiet_s = 0, QUIET_S
