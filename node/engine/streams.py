"""Who is sending: a source is one console on one protocol, and a stream is one universe or DDP block of it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from node.engine.frames import Share

_RESTART_S = 1.0  # after this much silence, any sequence number is a sender that started again
_MOST_STALLS = 4  # more than a network makes by doubling or overtaking


@dataclass(slots=True, eq=False)
class Gate:
    """Where the streams that share one sync wait for it."""

    patience_s: float = 0.0  # how long data may wait; 0 while there is no sync
    until_s: float = math.inf  # when the oldest held data has waited that long
    held: dict[Stream, bytes] = field(default_factory=dict)
    synced_s: float = -math.inf
    timed_out_s: float = -math.inf
    force_sync: bool = True
    sequence: int = 0  # of sACN's sync packets

    @property
    def synced(self) -> bool:
        return self.synced_s > self.timed_out_s

    @property
    def freezes(self) -> bool:
        """With sACN's force-sync bit clear, no time-out ends the wait."""
        return self.synced and not self.force_sync


@dataclass(slots=True, eq=False)
class Source:
    key: tuple[str, str, bytes]  # protocol, address, CID
    protocol: str
    address: str
    loss_s: float
    since_s: float
    name: str = ""
    streams: dict[int, Stream] = field(default_factory=dict)  # by `key`
    gates: dict[int, Gate] = field(default_factory=lambda: {0: Gate()})  # by sACN's sync address
    syncs: int = 0
    terminated_s: float = -math.inf  # when it last ended a stream itself
    counts_zero: bool = False  # whether its sequence numbers wrap through 0 or jump to 1
    one_counter_s: float = -math.inf  # when its universes last seemed to share one sequence counter
    # DDP counts a source's packets, not a stream's.
    sequence: int = 0
    last_datagram: bytes = b""
    last_offset: int = 0
    lowest_offset: float = math.inf
    ascends: bool = True
    lost_one: bool = False

    @property
    def established(self) -> bool:
        """Whether it has sent anything twice, which an invented source does not."""
        return self.syncs > 1 or any(stream.packets > 1 for stream in self.streams.values())


@dataclass(slots=True, eq=False)
class Stream:
    source: Source
    key: int
    number: int  # the sender's universe, or the block's DDP offset
    start: int
    stop: int
    shares: list[Share]
    gate: Gate
    priority: int
    since_s: float
    last_s: float
    levels: bytes = b""
    slot_priorities: bytes | None = None
    slot_priorities_s: float = -math.inf
    rivals: list[Stream] = field(default_factory=list)  # the others that carry some of its channels
    in_control: bool = True  # of at least one channel, when its last packet came
    merging: bool = False
    sequence: int | None = None
    packets: int = 0
    gaps: int = 0
    jumps: int = 0  # packets in a row whose sequence number jumped
    jumped_at: int = 0  # `packets` at the last of them
    stalls: int = 0  # packets in a row whose sequence number did not advance
    stalled_at: int = 0  # the last of those numbers
    feeds: bool = False  # whether it counts against loss
    interval_s: float = 0.0  # between packets, smoothed
    envelope: bytes = b""  # of its last packet of levels, but not for DDP
    length: int = 0  # of that datagram
    slots: bytes = b""  # uncut, of its last packet that was parsed in full
    longer: tuple[int, float] = (0, -math.inf)  # where a longer packet than that stopped, and when it came

    def follow(self, sequence: int, now: float) -> int:
        """How many packets on from the last this one is; 0 for a duplicate or a late one (E1.31, 6.7.2)."""
        step = 1
        if self.sequence is None or sequence == self.sequence + 1:
            self.stalls = 0
        elif not self._stands_still(self.sequence, sequence) and now - self.last_s <= _RESTART_S:
            step = (sequence - self.sequence) & 255
            if _is_late(step):
                return 0
            if step > 127:
                step = 1
            elif sequence == 0:
                self.source.counts_zero = True
            elif sequence < self.sequence and not self.source.counts_zero:
                step -= 1
            if step > 1 and self._is_usual_jump(now):
                step = 1
            self.gaps += step - 1
        self.sequence = sequence
        return step

    def _is_usual_jump(self, now: float) -> bool:
        """A sender with one counter for all its universes jumps nearly every time, and has lost nothing."""
        self.jumps = self.jumps + 1 if self.packets == self.jumped_at + 1 else 1
        self.jumped_at = self.packets
        if self.jumps >= 4:
            self.source.one_counter_s = now
        return now - self.source.one_counter_s < _RESTART_S

    def _stands_still(self, last: int, sequence: int) -> bool:
        """Whether its numbers keep failing to advance: a constant, or one counter for nearly 256 universes."""
        moved = (sequence - (self.stalled_at if self.stalls else last)) & 255
        self.stalls, self.stalled_at = self.stalls + 1 if _is_late(moved) else 0, sequence
        return self.stalls > _MOST_STALLS

    @property
    def _slots_stop(self) -> int:
        return min(self.stop, self.start + len(self.slots))

    def reach(self, now: float) -> int:
        """The channel after the last that it carries. Some senders mix short packets with full ones."""
        longer_stop, came_s = self.longer
        return max(self._slots_stop, longer_stop) if now - came_s < self.source.loss_s else self._slots_stop

    def carry(self, slots: bytes, now: float) -> None:
        if len(slots) < len(self.slots):
            self.shorten(now)
        self.slots = slots

    def shorten(self, now: float) -> None:
        if self._slots_stop == self.reach(now):
            self.longer = self._slots_stop, now

    def per_slot(self, now: float) -> bytes | None:
        """sACN's priorities by channel, for as long as they keep coming."""
        if self.slot_priorities is not None and now - self.slot_priorities_s >= self.source.loss_s:
            self.slot_priorities = None
        return self.slot_priorities

    def is_released(self, now: float) -> bool:
        """Whether those leave every channel to others."""
        return (priorities := self.per_slot(now)) is not None and not any(priorities)

    def rate_hz(self, now: float) -> float:
        return 1 / max(self.interval_s, (now - self.last_s) / 2, 1e-4) if self.packets > 1 else 0.0


def _is_late(step: int) -> bool:
    return step == 0 or step > 236
