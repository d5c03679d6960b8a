"""Which requests get an answer, and when it leaves. It takes the time as an argument and owns no socket.

A 14-byte poll with any sender's address on it earns up to 255 replies, so answers are rationed and spread out.
"""

import math
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from node.base.rates import Allowance
from node.sources.network.presence import Port
from node.sources.network.senders import Peer

ANSWERS_AT_ONCE, ANSWERS_PER_S = 16, 4  # for one address
DATAGRAMS_AT_ONCE, DATAGRAMS_PER_S = 1024, 500  # for all strangers together, and again for all sources
MAX_ASKERS = 256
BURST, BURST_GAP_S = 8, 0.002  # frames are handled between bursts


@dataclass(slots=True)
class Letter:
    port: Port  # ours, which it leaves from
    peer: Peer
    build: Callable[[], bytes]  # called as it leaves, so that a long answer's cost is spread too


class Outbox:
    def __init__(self) -> None:
        self._askers: OrderedDict[str, Allowance] = OrderedDict()
        # Apart, because a console whose polls go unanswered stops sending: a flood must not use up its share.
        self._strangers, self._sources = (Allowance(DATAGRAMS_AT_ONCE, DATAGRAMS_PER_S) for _ in range(2))
        self._waiting: deque[tuple[float, Letter]] = deque()
        self._next_burst_s = -math.inf

    def admits(self, address: str, datagrams: int, is_source: bool, now: float) -> bool:
        """Whether a request gets its answer of so many datagrams, which is all or nothing."""
        allowance = self._askers.pop(address, None) or Allowance(ANSWERS_AT_ONCE, ANSWERS_PER_S)
        self._askers[address] = allowance
        if len(self._askers) > MAX_ASKERS:
            self._askers.popitem(last=False)
        return allowance.take(1, now) and (self._sources if is_source else self._strangers).take(datagrams, now)

    def post(self, letters: Iterable[Letter], due_s: float) -> None:
        self._waiting.extend((due_s, letter) for letter in letters)

    def deadline(self) -> float:
        return max(self._waiting[0][0], self._next_burst_s) if self._waiting else math.inf

    def due(self, now: float) -> list[Letter]:
        letters: list[Letter] = []
        while len(letters) < BURST and self.deadline() <= now:
            letters.append(self._waiting.popleft()[1])
        if letters:
            self._next_burst_s = now + BURST_GAP_S
        return letters
