"""A source on the network is one sender on one protocol, and its streams are universes or DDP blocks."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from node.engine.streams import Source, Stream
from node.sources.network.sequence import RESTART_S, Counter, Habits

Peer = tuple[str, int, int]  # a sender's address and port, and the index of our interface
Origin = tuple[str, int, int, bool]  # the same, and whether a datagram came by multicast
Batch = list[tuple[bytes, int, bytes, Origin]]  # each datagram as envelope, sequence number and body
_DOUBLE_S = 0.002


@dataclass(slots=True, eq=False, kw_only=True)
class PacketStream(Stream):
    source: Sender
    number: int  # the sender's universe, or the block's DDP offset
    counter: Counter
    # Of its last packet of levels:
    sequence: int | None = None  # or of a later one with none
    body: bytes = b""
    origin: Origin = ("", 0, 0, False)
    slot_count: int = 0  # the body may be padded
    levels_in: slice | None = None  # the part of the body that fits the stream's channels, unless all of it does
    envelope: bytes = b""
    known: dict[bytes, Any] = field(default_factory=dict)  # where the rules keep what they made of that
    surely_lost: int = 0  # of its counter's gaps, those that were no unchanged levels left out
    marks: tuple[tuple[int, float], ...] = ()  # `packets` and `last_s` at the last two samples

    @property
    def slots(self) -> bytes:
        """All that its last packet had, also past the universe's packing."""
        return self.body[: self.slot_count]

    @property
    def by_multicast(self) -> bool:
        return self.origin[3]

    @property
    def interval_s(self) -> float:
        """Between its recent packets; 0 until there are two."""
        packets, then_s = self.marks[0]
        return (self.last_s - then_s) / (self.packets - packets) if self.packets > packets else 0.0

    def rate_hz(self, now: float) -> float:
        return 1 / max(self.interval_s, (now - self.last_s) / 2, 1e-4) if self.packets > 1 else 0.0

    def step(self, sequence: int, body: bytes, origin: Origin, now: float) -> int:
        """How many packets on from its last this one is; 0 for a double or a stale one."""
        if self.is_double(sequence, body, origin, now):
            return 0
        step = self.counter.step(self.sequence, self.last_s, sequence, now)
        if 1 < step < 5 and body == self.body:  # a sender that leaves out the unchanged would not have sent it
            self.surely_lost += 1
        return step

    def is_double(self, sequence: int, body: bytes, origin: Origin, now: float) -> bool:
        """Whether it is its last packet again: at once, or by another interface, which may be slower."""
        within_s = _DOUBLE_S if origin[2] == self.origin[2] else RESTART_S
        return sequence == self.sequence and now - self.last_s < within_s and body == self.body

    def sample(self) -> None:
        if self.packets > self.marks[-1][0]:
            self.marks = self.marks[-1], (self.packets, self.last_s)

    def forget_header(self) -> None:
        """Has its next packet parsed in full."""
        self.known.pop(self.envelope, None)

    def on_resized(self) -> None:
        self.forget_header()

    def on_starved(self) -> None:
        self.forget_header()


@dataclass(slots=True, eq=False, kw_only=True)
class Sender(Source[PacketStream]):
    protocol: str
    address: str
    cid: bytes = b""
    name: str = ""
    syncs: int = 0
    sync_counters: dict[int, tuple[int, Counter]] = field(default_factory=dict)  # sACN's, with their last numbers
    terminated_s: float = -math.inf  # when it last ended a stream itself
    habits: Habits = field(default_factory=Habits)

    @property
    def established(self) -> bool:
        """Whether it has sent anything twice, which an invented source does not."""
        return self.syncs > 1 or any(stream.packets > 1 for stream in self.streams.values())
