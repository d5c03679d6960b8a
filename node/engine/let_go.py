"""Applies `on_loss` to single channels that every source has let go, by a priority of 0 for that channel.

A set of a stream's channels is one large number, with a byte of ones for each, so no loop goes through channels.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

from node.base.ranges import overlap
from node.engine.frames import Frames, Reader
from node.engine.loss import Loss
from node.engine.streams import Stream

_STEP_S = 0.025  # of a fade
_NOT_ZERO = b"\0" + b"\xff" * 255


@dataclass(slots=True)
class _Release:
    """Channels that were let go together."""

    channels: int
    levels: bytes  # of the whole stream, at that time
    since_s: float


class LetGo:
    def __init__(self, frames: Frames, loss: Loss) -> None:
        self._frames, self._loss = frames, loss
        self._releases: dict[Stream, list[_Release]] = {}
        self.due: dict[Stream, float] = {}

    def review(self, stream: Stream, now: float) -> None:
        """After its priorities have come."""
        if any(share.frame.reader.on_loss for share in stream.shares):
            levels, free = bytes(self._frames.levels[stream.start : stream.stop]), self._free(stream, now)
            releases = self._releases.setdefault(stream, [])
            for each in releases:
                free &= ~each.channels
            if lit := free & _channels(levels.translate(_NOT_ZERO)):
                releases.append(_Release(lit, levels, now))
                self.due[stream] = now
            elif not releases:
                del self._releases[stream]

    def forget(self) -> None:
        """With a new plan. The next priorities begin anew."""
        self._releases, self.due = {}, {}

    def deadline(self) -> float:
        return min(self.due.values(), default=math.inf)

    def tick(self, now: float) -> None:
        touched = set()
        for stream in [stream for stream, due_s in self.due.items() if now >= due_s]:
            del self.due[stream]
            if stream.source.streams.get(stream.key) is stream and self._dim(stream, now):
                touched |= {share.frame for share in stream.shares}
            if stream not in self.due:
                del self._releases[stream]
        for frame in self._frames.all:
            if frame in touched and not frame.came and self._loss.streams[frame]:  # else it ends, or fades, by itself
                self._frames.close(frame)

    def _free(self, stream: Stream, now: float) -> int:
        """Its channels that no stream drives. Those that were let go and are taken again are so no longer."""
        free = 0
        if stream.per_slot(now) is not None:
            free = _channels(b"\xff" * len(stream.span))
            for each in (stream, *stream.rivals):
                driven = b"\xff" * len(each.levels) if (by_slot := each.per_slot(now)) is None else by_slot
                shift = 8 * (each.start - stream.start)
                mask = _channels(driven.translate(_NOT_ZERO))
                free &= ~(mask << shift if shift >= 0 else mask >> -shift)
        for release in self._releases.get(stream, ()):
            release.channels &= free
        return free

    def _dim(self, stream: Stream, now: float) -> bool:
        """Whether any level has changed. Of readers that share a channel, the brightest has its way."""
        self._free(stream, now)
        span, releases = slice(stream.start, stream.stop), self._releases[stream]
        levels = before = _channels(self._frames.levels[span])
        # One whose output has no source left is Loss's to dim.
        readers = [(share.frame.reader, bool(self._loss.streams[share.frame])) for share in stream.shares]
        releases[:] = (each for each in releases if each.channels)
        for release in releases:
            gains = [(_gain(each, now - release.since_s) if is_fed else 255, each) for each, is_fed in readers]
            for gain, reader in sorted(gains, key=lambda each: each[0]):
                mask = release.channels & _read_by(reader, stream)
                levels = levels & ~mask | _channels(release.levels.translate(_dimmed(gain))) & mask
                if reader.on_loss and gain and now < release.since_s + reader.loss_delay_s + reader.fade_s:
                    due_s = max(now + _STEP_S, release.since_s + reader.loss_delay_s)
                    self.due[stream] = min(self.due.get(stream, math.inf), due_s)
        self._frames.levels[span] = levels.to_bytes(len(stream.span), "little")
        return levels != before


def _gain(reader: Reader, free_s: float) -> int:
    """Of 255."""
    if not reader.on_loss or (fading_s := free_s - reader.loss_delay_s) < -1e-9:
        return 255
    return round(255 * max(0.0, 1 - fading_s / reader.fade_s)) if reader.fade_s else 0


def _channels(mask: bytes | bytearray) -> int:
    return int.from_bytes(mask, "little")


def _read_by(reader: Reader, stream: Stream) -> int:
    parts = filter(None, (overlap(channels, stream.span) for channels in reader.channels))
    return sum(_channels(b"\xff" * len(part)) << 8 * (part.start - stream.start) for part in parts)


@lru_cache(256)
def _dimmed(gain: int) -> bytes:
    return bytes(level * gain // 255 for level in range(256))
