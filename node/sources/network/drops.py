"""What was dropped and why: totals for ever, and a bounded list of who sent it."""

from collections import Counter, OrderedDict
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from protocols.rejects import Reject

MAX_TRACKED = 1024
_PAUSE_S = 4.5  # Art-Net repeats a still picture every 4 s


class Drop(NamedTuple):
    protocol: str
    reason: str
    address: str
    number: int | None  # the universe, DDP offset or destination, or start code, where that is the cause


@dataclass(slots=True)
class Tally:
    since_s: float  # when they began to come without a pause
    last_s: float
    packets: int = 0
    channels: int = 0  # in the last of them
    reject: Reject | None = None  # of the last of them


class Drops:
    def __init__(self) -> None:
        self.totals: Counter[tuple[str, str]] = Counter()  # by protocol and reason
        self._tracked: OrderedDict[Drop, Tally] = OrderedDict()  # the longest silent first

    def note(self, drop: Drop, now: float, channels: int = 0, reject: Reject | None = None) -> None:
        self.totals[drop.protocol, drop.reason] += 1
        tally = self._tracked.setdefault(drop, Tally(now, now))
        self._tracked.move_to_end(drop)
        if now - tally.last_s > _PAUSE_S:
            tally.since_s = now
        tally.packets, tally.last_s, tally.channels, tally.reject = tally.packets + 1, now, channels, reject
        if len(self._tracked) > MAX_TRACKED:
            self._tracked.popitem(last=False)

    def since(self, start_s: float) -> dict[Drop, Tally]:
        """The latest first."""
        return dict(takewhile(lambda each: each[1].last_s >= start_s, reversed(self._tracked.items())))
