"""Who controls a channel that several streams carry. Python ranks the streams, and Rust goes through the slots.

Only the stream whose levels have just come ever writes, so control changes hands only with fresh levels.
"""

from node.engine.frames import Frames
from node.engine.streams import Merge, Stream
from outputs._native import merge

# What a rival of equal priority does to the stream whose levels have come.
_YIELDS, _MERGES, _BLOCKS = -1, 0, 1


class Merger:
    def __init__(self, frames: Frames) -> None:
        self._frames = frames

    def write(self, stream: Stream, levels: bytes, step: int, now: float) -> None:
        """New levels, as one part of a frame."""
        stream.levels = levels
        if (resolved := self._resolve(stream, now)) is not None:
            self._frames.write(stream.shares, stream.start, resolved, step, now, stream.merging and stream.source)

    def write_whole(self, streams: dict[Stream, bytes], now: float) -> None:
        """New levels that end the frame of every reader that they reach."""
        frames, space, touched = self._frames, self._frames.view, set()
        levels: bytes | None
        for stream, levels in streams.items():
            stream.levels = levels
            if stream.rivals or stream.slot_priorities is not None:
                levels = self._resolve(stream, now)
            if levels is not None:
                space[stream.start : stream.start + len(levels)] = levels
                for share in stream.shares:
                    touched.add(share.frame)
        for frame in frames.all:  # in the readers' order
            if frame in touched:
                frames.close(frame)

    def _resolve(self, stream: Stream, now: float) -> bytes | None:
        """What the stream's channels become with its new levels; None if it controls none of them."""
        start, levels, claims, has_peer = stream.start, stream.levels, [], False
        for rival in stream.rivals:
            lead = rival.priority - stream.priority
            has_peer = has_peer or (not lead and are_peers(stream, rival))
            # With no priorities by channel, a rival that is behind does not count, and one that is ahead may settle it.
            if stream.slot_priorities is None and rival.slot_priorities is None:
                lead = lead or _tie(stream, rival)
                if lead < 0:
                    continue
                if lead > 0 and rival.start <= start and start + len(levels) <= rival.start + len(rival.levels):
                    stream.in_control = stream.merging = False
                    return None
            claims.append((rival.start - start, rival.levels, rival.priority, rival.per_slot(now), _tie(stream, rival)))
        result: bytes | None = levels
        if claims or stream.slot_priorities is not None:
            current = bytes(self._frames.levels[start : start + len(levels)])
            result = merge(current, levels, stream.priority, stream.per_slot(now), claims)
        stream.in_control = result is not None
        stream.merging = has_peer and stream.in_control
        return result


def are_peers(stream: Stream, rival: Stream) -> bool:
    """Whether their policy merges them."""
    policy = stream.source.policy
    return policy is rival.source.policy and policy.merge is not Merge.FIRST and stream.priority == rival.priority


def _tie(stream: Stream, rival: Stream) -> int:
    policy = stream.source.policy
    if policy is rival.source.policy and policy.merge is not Merge.FIRST:
        return _MERGES if policy.merge is Merge.HIGHEST else _YIELDS
    return _BLOCKS if (rival.since_s, rival.source.serial) < (stream.since_s, stream.source.serial) else _YIELDS
