"""Who is sending: a source is one console on one protocol, and a stream is one universe or DDP block of it."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from node.reception.frames import Frames, Share

MAX_SOURCES = 64
MAX_STREAMS = 16_384
_RESTART_S = 1.0  # after this much silence, any sequence number is a sender that started again


@dataclass(slots=True, eq=False)
class Source:
    key: Hashable
    protocol: str
    address: str
    loss_s: float
    last_s: float
    name: str = ""
    streams: dict[int, Stream] = field(default_factory=dict)  # by `number`
    synced: bool = False
    counts_zero: bool = False  # whether its sequence numbers wrap through 0 or jump to 1
    sequence: int = 0  # DDP counts packets, not universes
    last_datagram: bytes = b""
    last_offset: int = 0
    lost_one: bool = False


@dataclass(slots=True, eq=False)
class Stream:
    source: Source
    number: int  # the sender's universe, or the block's DDP offset
    start: int
    stop: int
    shares: list[Share]
    last_s: float = -math.inf
    sequence: int = 0
    gaps: int = 0
    envelope: bytes = b""  # of its last sACN levels
    length: int = 0

    def follow(self, sequence: int, now: float) -> int:
        """How many packets on from the last this one is; 0 for a duplicate or a late one (E1.31, 6.7.2)."""
        step = (sequence - self.sequence) & 255
        if now - self.last_s > _RESTART_S:
            step = 1
        elif step == 0 or step > 236:
            return 0
        elif step > 127:
            step = 1
        elif sequence == 0:
            self.source.counts_zero = True
        elif sequence < self.sequence and not self.source.counts_zero:
            step -= 1
        self.gaps += step - 1
        self.sequence = sequence
        return step


class Sources:
    def __init__(self, frames: Frames) -> None:
        self.by_key: dict[Hashable, Source] = {}
        self.by_envelope: dict[bytes, Stream] = {}
        self._frames = frames
        self._streams = 0
        self.deadline_s = math.inf  # no source is lost before this

    def admit(self, key: Hashable, protocol: str, address: str, loss_s: float, now: float) -> Source | None:
        if len(self.by_key) >= MAX_SOURCES:
            return None
        source = self.by_key[key] = Source(key, protocol, address, loss_s, now)
        self.deadline_s = min(self.deadline_s, now + loss_s)
        return source

    def add_stream(self, source: Source, number: int, start: int, stop: int) -> Stream | None:
        if self._streams >= MAX_STREAMS:
            return None
        self._streams += 1
        stream = source.streams[number] = Stream(source, number, start, stop, self._frames.shares(start, stop))
        return stream

    def remember(self, stream: Stream, envelope: bytes, length: int) -> None:
        self.by_envelope.pop(stream.envelope, None)
        self.by_envelope[envelope], stream.envelope, stream.length = stream, envelope, length

    def remove_stream(self, stream: Stream) -> None:
        self.by_envelope.pop(stream.envelope, None)
        self._streams -= 1
        del stream.source.streams[stream.number]

    def tick(self, now: float) -> None:
        if now < self.deadline_s:
            return
        self.deadline_s = math.inf
        for source in list(self.by_key.values()):
            for stream in list(source.streams.values()):
                if now >= stream.last_s + source.loss_s:
                    self.remove_stream(stream)
            oldest_s = min((stream.last_s for stream in source.streams.values()), default=source.last_s)
            if now >= oldest_s + source.loss_s:
                del self.by_key[source.key]
            else:
                self.deadline_s = min(self.deadline_s, oldest_s + source.loss_s)
