"""Which new sources are let in: the allowed senders, the limits, and the guard against a flood of them."""

import math
from collections import OrderedDict
from collections.abc import Collection, Hashable, Sequence
from functools import lru_cache
from ipaddress import IPv4Network, IPv6Network, ip_address

from node.engine.streams import Source

MAX_SOURCES = 64
MAX_PER_ADDRESS = 16
MAX_NEWCOMERS = 8  # sources at once that have not yet sent anything twice
MAX_KNOCKS = 4096
_FLOOD_S = 5.0  # how long the guard stays up after the last invented source


class Admission:
    def __init__(self, allowed: Sequence[IPv4Network | IPv6Network]) -> None:
        self.allows = lru_cache(1024)(
            lambda address: not allowed or any(ip_address(address) in each for each in allowed)
        )
        self.flood_until_s = -math.inf
        self._knocks: OrderedDict[Hashable, None] = OrderedDict()

    def refusal(self, knock: Hashable, address: str, sources: Collection[Source], now: float) -> str | None:
        """Why a new source stays out, if it does. In a flood it must send the same `knock` twice."""
        if not self.allows(address):
            return "not_allowed"
        if now >= self.flood_until_s:
            self._knocks.clear()
            flooded = sum(not source.established for source in sources) >= MAX_NEWCOMERS
        else:
            flooded = knock not in self._knocks
        if flooded:
            self.flood_until_s = now + _FLOOD_S
            self._knocks[knock] = None
            if len(self._knocks) > MAX_KNOCKS:
                self._knocks.popitem(last=False)
            return "flood"
        if len(sources) >= MAX_SOURCES or sum(source.address == address for source in sources) >= MAX_PER_ADDRESS:
            return "over_limit"
        return None
