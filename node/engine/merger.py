"""Who controls a channel that several streams carry. Python ranks the streams, and Rust goes through the slots.

Only the stream whose packet has just come ever writes, so control changes hands only with a fresh packet.
"""

from node.engine.streams import Stream
from outputs._native import merge

# What a rival of equal priority does to the stream whose packet has come.
_YIELDS, _MERGES, _BLOCKS = range(3)


class Control:
    def __init__(self, space: bytearray, artnet_merge: str) -> None:
        self._space = space
        self.artnet_merge = artnet_merge

    def resolve(self, stream: Stream, now: float) -> bytes | None:
        """What the stream's channels become with its new levels; None if it controls none of them."""
        rivals = [
            (rival.start - stream.start, rival.levels, rival.priority, rival.per_slot(now), self._tie(stream, rival))
            for rival in stream.rivals
        ]
        current = bytes(self._space[stream.start : stream.start + len(stream.levels)])
        levels = merge(current, stream.levels, stream.priority, stream.per_slot(now), rivals)
        stream.in_control = levels is not None
        stream.merging = stream.in_control and any(are_peers(stream, rival) for rival in stream.rivals)
        return levels

    def _tie(self, stream: Stream, rival: Stream) -> int:
        protocol = stream.source.protocol
        if protocol != rival.source.protocol or protocol == "ddp":
            # Two that were first heard in one batch have the same time.
            return _BLOCKS if (rival.since_s, rival.source.key) < (stream.since_s, stream.source.key) else _YIELDS
        return _YIELDS if protocol == "artnet" and self.artnet_merge == "ltp" else _MERGES


def are_peers(stream: Stream, rival: Stream) -> bool:
    """Whether their standard merges them."""
    return stream.source.protocol == rival.source.protocol != "ddp" and stream.priority == rival.priority
