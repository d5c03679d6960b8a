"""A short cut for the usual case: one console, no sync, and every frame like the last but for its levels.

Between two frames, the streams are handed to Rust, which then copies levels and shows whole frames with no Python.
Any other packet, timer or question ends that, and the tables become what the rules would have made them.
"""

import math

from node.engine.frames import Frame, Frames
from node.engine.sources import Sources
from node.engine.streams import Stream
from node.sources.network.rules import Rules
from outputs._native import Routine

_RETRY_S = 0.1
# Handing over costs as much as a few frames, so a routine that ends sooner than this is not tried again for a while.
_WORTHWHILE_FRAMES, _REST_S = 8, 1.0


class Routines:
    def __init__(self, frames: Frames, sources: Sources) -> None:
        self._frames, self._sources = frames, sources
        self._running: tuple[Routine, list[Stream], list[Frame]] | None = None
        self._next_try_s = -math.inf

    def begin(self, rules: Rules, now: float) -> None:
        """If it can."""
        if self._running or self._frames.open or now < self._next_try_s:
            return
        self._next_try_s = now + _RETRY_S
        streams = [stream for source in self._sources.by_key.values() for stream in source.streams.values()]
        if not streams or not all(rules.can_repeat(each) and _is_plain(each) for each in streams):
            return
        missing = {frame: frame.wanted for frame in self._frames.all}
        for stream in streams:
            for share in stream.shares:
                missing[share.frame] -= share.channels
        if any(0 != count != frame.wanted for frame, count in missing.items()):  # only a quiet time ends such a frame
            return
        numbers = {frame: number for number, frame in enumerate(missing)}
        described = [
            (
                *(each.source.address, each.envelope, each.sequence or 0, each.length),
                *(each.start, each.start + len(each.levels), [numbers[share.frame] for share in each.shares]),
            )
            for each in streams
        ]
        rules.routine.begin(rules.sequence_at, described, [frame.reader.show for frame in numbers])
        self._running = rules.routine, streams, list(numbers)

    def end(self, now: float) -> None:
        if not self._running:
            return
        (routine, streams, frames), self._running = self._running, None
        packets, wholes = routine.end()
        self._next_try_s = now if max(wholes)[0] >= _WORTHWHILE_FRAMES else now + _REST_S
        for frame, (count, last_s) in zip(frames, wholes, strict=True):
            if count:
                frame.number, frame.ended_s = frame.number + count, last_s
        for stream, (count, last_s) in zip(streams, packets, strict=True):
            if count:
                self._catch_up(stream, count, last_s)

    def _catch_up(self, stream: Stream, count: int, last_s: float) -> None:
        weight = min(1, count / min(stream.packets + count - 1, 16))
        stream.interval_s += ((last_s - stream.last_s) / count - stream.interval_s) * weight
        stream.packets, stream.last_s, stream.sequence = stream.packets + count, last_s, (stream.sequence or 0) + count
        stream.levels, stream.stalls = bytes(self._frames.space[stream.start : stream.start + len(stream.levels)]), 0
        for share in stream.shares:
            share.number += count
            if share.number == share.frame.number:  # it has its part in a frame that is not yet whole
                self._frames.reopen(share, stream.start, last_s)


def _is_plain(stream: Stream) -> bool:
    return (
        stream.sequence is not None
        and not (stream.rivals or stream.gate.patience_s)
        and stream.slot_priorities is None
        and all(share.number + 1 == share.frame.number and not share.frame.lopsided for share in stream.shares)
    )
