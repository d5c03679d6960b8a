"""What the engine is given: a source, its policy, and its streams, each of which carries one run of channels."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import count
from typing import Any, Generic, TypeVar

from node.engine.frames import Share

_SLOT_PRIORITIES_S = 2.5  # the least that they last: they may come only once a second, however fast the levels do


class Merge(Enum):
    """Between streams of one policy and one priority."""

    HIGHEST = auto()
    LATEST = auto()
    FIRST = auto()  # keeps control, as between different policies


@dataclass(slots=True, eq=False)
class Policy:
    """How the sources of one kind are treated. They share it, and a change applies to all of them."""

    timeout_s: float = math.inf  # the silence after which a stream is lost
    merge: Merge = Merge.FIRST
    syncs_while_merging: bool = True


@dataclass(slots=True, eq=False)
class SyncGroup:
    """Where the streams that share one sync wait for it."""

    patience_s: float = 0.0  # how long data may wait; 0 while there is no sync
    until_s: float = math.inf  # when the oldest held data has waited that long
    held: dict[Stream, bytes] = field(default_factory=dict)
    synced_s: float = -math.inf
    timed_out_s: float = -math.inf
    may_time_out: bool = True
    mid_frame_s: float = -math.inf  # when one of its syncs last turned out to lie inside a frame

    @property
    def synced(self) -> bool:
        return self.synced_s > self.timed_out_s

    @property
    def freezes(self) -> bool:
        """Whether only a sync ends the wait."""
        return self.synced and not self.may_time_out


@dataclass(slots=True, eq=False)
class Stream:
    source: Source[Any] = field(kw_only=True)
    key: Hashable  # among its source's
    start: int  # in the channel space
    stop: int
    priority: int
    since_s: float
    last_s: float
    group: SyncGroup
    shares: tuple[Share, ...] = ()
    rivals: tuple[Stream, ...] = ()  # the others that carry some of its channels
    levels: bytes = b""  # the last that did not have to wait, or have done so
    length: int = 0  # of the last that came, which may stop short
    longer: tuple[int, float] = (0, -math.inf)  # a greater length than that, and when it last came
    slot_priorities: bytes | None = None  # in place of `priority`; 0 leaves a channel to others
    slot_priorities_s: float = -math.inf
    packets: int = 0
    feeds: bool = False  # whether it counts against loss
    in_control: bool = True  # of at least one channel, when its last levels came
    merging: bool = False

    @property
    def span(self) -> range:
        return range(self.start, self.stop)

    @property
    def has_pixels(self) -> bool:
        """And not only control channels, whose readers have no name."""
        return any(each.frame.reader.name for each in self.shares)

    def carried(self, now: float) -> range:
        """Some senders mix short packets with full ones."""
        length, came_s = self.longer
        return range(self.start, self.start + max(self.length, length * (now - came_s < self.source.policy.timeout_s)))

    def resize(self, length: int, now: float) -> None:
        if length < self.length == len(self.carried(now)):
            self.longer = self.length, now
        self.length = length

    def per_slot(self, now: float) -> bytes | None:
        """Its priorities by channel, for as long as they keep coming."""
        if self.slot_priorities is not None and (
            now - self.slot_priorities_s >= max(self.source.policy.timeout_s, _SLOT_PRIORITIES_S)
        ):
            self.slot_priorities = None
        return self.slot_priorities

    def is_released(self, now: float) -> bool:
        """Whether those leave every channel to others."""
        return (priorities := self.per_slot(now)) is not None and not priorities.strip(b"\0")

    def on_rival(self) -> None:
        """Another stream has come to carry some of its channels."""

    def on_resized(self) -> None:
        """A new plan has given it more channels, or fewer."""

    def on_starved(self) -> None:
        """It is gone, or has left all its channels to others."""


S = TypeVar("S", bound=Stream)


@dataclass(slots=True, eq=False)
class Source(Generic[S]):
    key: Hashable
    policy: Policy
    since_s: float
    streams: dict[Hashable, S] = field(default_factory=dict)
    groups: dict[int, SyncGroup] = field(default_factory=lambda: {0: SyncGroup()})  # 0 is always there
    serial: int = field(default_factory=count().__next__)  # orders two that began at the same time
