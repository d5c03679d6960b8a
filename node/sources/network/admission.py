"""Which senders and streams are let in: the allowed addresses, the limits, and the guard against a flood."""

import math
from collections import OrderedDict
from collections.abc import Hashable, Sequence
from functools import lru_cache
from ipaddress import IPv4Network, IPv6Network, ip_address

from node.engine.engine import Engine
from node.sources.network.senders import Sender

MAX_SOURCES = 64
MAX_PER_ADDRESS = 16
MAX_NEWCOMERS = 8  # sources at once that have not yet sent anything twice
MAX_KNOCKS = 4096
MAX_STREAMS = 16_384
MAX_IN_UNIVERSE = 640  # room for DDP in one-channel blocks, beside other sources
_FLOOD_S = 5.0  # how long the guard stays up after the last invented source


class Admission:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.flood_until_s = -math.inf
        self._knocks: OrderedDict[Hashable, None] = OrderedDict()
        self.allow(())

    def allow(self, allowed: Sequence[IPv4Network | IPv6Network]) -> None:
        self.allows = lru_cache(1024)(
            lambda address: not allowed or any(ip_address(address) in each for each in allowed)
        )

    @property
    def senders(self) -> list[Sender]:
        return [source for source in self._engine.sources.by_key.values() if isinstance(source, Sender)]

    def admit(self, sender: Sender, number: int | None) -> str | None:
        """Adds a sender whose first packet is for `number`, or says why not. In a flood it must send that twice."""
        now, knock = sender.since_s, (sender.key, number)
        if not self.allows(sender.address):
            return "not_allowed"
        if now >= self.flood_until_s:
            self._knocks.clear()
            newcomers = [each for each in self.senders if not each.established]
            for invented in newcomers if (is_flood := len(newcomers) >= MAX_NEWCOMERS) else ():
                self._engine.sources.remove(invented, now)
        else:
            is_flood = knock not in self._knocks
        if is_flood:
            self.flood_until_s = now + _FLOOD_S
            self._knocks[knock] = None
            if len(self._knocks) > MAX_KNOCKS:
                self._knocks.popitem(last=False)
            return "flood"
        senders = self.senders
        if len(senders) >= MAX_SOURCES or sum(each.address == sender.address for each in senders) >= MAX_PER_ADDRESS:
            return "over_limit"
        self._engine.sources.add(sender)
        return None

    def has_room(self, span: range) -> bool:
        """For one more stream on these channels."""
        sources, indexes = self._engine.sources, self._engine.space.indexes(span)
        return sources.stream_count < MAX_STREAMS and all(
            len(sources.in_universe(i)) < MAX_IN_UNIVERSE for i in indexes
        )
