"""What was dropped and why: totals for ever, and a bounded list of who sent it."""

from collections import Counter, OrderedDict
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

MAX_TRACKED = 1024


class Drop(NamedTuple):
    protocol: str
    reason: str
    address: str
    number: int | None  # the universe or the DDP offset, where the packet had one


@dataclass(slots=True)
class Tally:
    packets: int = 0
    last_s: float = 0.0
    channels: int = 0  # in the last of them


class Drops:
    def __init__(self) -> None:
        self.totals: Counter[tuple[str, str]] = Counter()  # by protocol and reason
        self._tracked: OrderedDict[Drop, Tally] = OrderedDict()  # the longest silent first

    def note(self, drop: Drop, now: float, channels: int = 0) -> None:
        self.totals[drop.protocol, drop.reason] += 1
        tally = self._tracked.setdefault(drop, Tally())
        self._tracked.move_to_end(drop)
        tally.packets, tally.last_s, tally.channels = tally.packets + 1, now, channels
        if len(self._tracked) > MAX_TRACKED:
            self._tracked.popitem(last=False)

    def since(self, start_s: float) -> dict[Drop, Tally]:
        """The latest first."""
        return dict(takewhile(lambda each: each[1].last_s >= start_s, reversed(self._tracked.items())))
