"""Takes each stream's levels to the frames: at once, or when its sync comes or has been too long in coming."""

import math
from collections.abc import Iterable

from node.engine.frames import Frames
from node.engine.merger import Control
from node.engine.streams import Gate, Stream


class Mixer:
    def __init__(self, frames: Frames, control: Control) -> None:
        self._frames, self._control = frames, control
        self.waiting: set[Gate] = set()

    def take(self, stream: Stream, levels: bytes, step: int, now: float) -> None:
        if stream.packets:
            stream.interval_s += (now - stream.last_s - stream.interval_s) / min(stream.packets, 16)
        stream.last_s = now
        stream.packets += 1
        # Art-Net ignores ArtSync while it merges.
        if stream.gate.patience_s and not (stream.merging and stream.source.protocol == "artnet"):
            self._hold(stream, levels, now)
            return
        stream.levels = levels
        if stream.rivals or stream.slot_priorities is not None:
            if (resolved := self._control.resolve(stream, now)) is not None:
                self._frames.write(stream.shares, stream.start, resolved, step, now, stream.merging and stream.source)
        else:
            self._frames.write(stream.shares, stream.start, levels, step, now)

    def sync(self, gate: Gate, patience_s: float, streams: Iterable[Stream], now: float) -> None:
        """A sync has come: shows what waited, and from now on the gate's data waits."""
        if not gate.patience_s:  # the frame that this sync ends has gone straight to the channels
            self.close_open(stream for stream in streams if stream.gate is gate)
        gate.patience_s, gate.synced_s = patience_s, now
        self.release(gate, now)

    def close_open(self, streams: Iterable[Stream]) -> None:
        """Ends the frames that these have begun. A backup's would be another's."""
        for share in (share for stream in streams if stream.in_control for share in stream.shares):
            if share.frame.came:
                self._frames.close(share.frame)

    def release(self, gate: Gate, now: float) -> None:
        packets = []
        for stream, held in gate.held.items():
            stream.levels = held
            contested = stream.rivals or stream.slot_priorities is not None
            if (levels := self._control.resolve(stream, now) if contested else held) is not None:
                packets.append((stream.shares, stream.start, levels))
        self._frames.write_whole(packets)
        gate.held.clear()
        self.waiting.discard(gate)

    def discard(self, stream: Stream) -> None:
        stream.gate.held.pop(stream, None)
        if not stream.gate.held:
            self.waiting.discard(stream.gate)

    def deadline(self) -> float:
        return min([gate.until_s for gate in self.waiting if not gate.freezes], default=math.inf)

    def tick(self, now: float) -> None:
        for gate in [gate for gate in self.waiting if now >= gate.until_s and not gate.freezes]:
            self.release(gate, now)
            gate.patience_s = 0.0
            if gate.synced:
                gate.timed_out_s = now

    def _hold(self, stream: Stream, levels: bytes, now: float) -> None:
        gate = stream.gate
        if not gate.held:
            gate.until_s = now + gate.patience_s
            self.waiting.add(gate)
        gate.held.pop(stream, None)  # DDP blocks may overlap, so the order of arrival counts
        gate.held[stream] = levels
