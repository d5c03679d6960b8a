"""Which senders and streams are let in: the allowed addresses, the limits, and the guard against a flood."""

import math
from collections import OrderedDict
from collections.abc import Hashable, Sequence
from functools import lru_cache
from ipaddress import IPv4Network, IPv6Network, ip_address

from node.engine.engine import Engine
from node.sources.network.senders import PacketStream, Sender

# A program that has a CID for each universe, or a new one for each run, counts once for these three.
MAX_SOURCES = 64
MAX_PER_ADDRESS = 16
MAX_NEWCOMERS = 8  # sources at once that have not yet sent anything twice
MAX_SENDERS = 8192
MAX_KNOCKS = 4096
MAX_STREAMS = 16_384
MAX_IN_UNIVERSE = 640  # room for DDP in one-channel blocks, beside other sources
_FLOOD_S = 5.0  # how long the guard stays up after the last invented source


class Admission:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.flood_until_s = -math.inf
        self._knocks: OrderedDict[Hashable, None] = OrderedDict()
        self._programs: list[Sender] = []  # each one's first sender, and some that have gone
        self.allow(())

    def allow(self, allowed: Sequence[IPv4Network | IPv6Network]) -> None:
        self.allows = lru_cache(1024)(
            lambda address: not allowed or any(ip_address(address) in each for each in allowed)
        )

    @property
    def senders(self) -> list[Sender]:
        return [source for source in self._engine.sources.by_key.values() if isinstance(source, Sender)]

    def admit(self, sender: Sender, number: int | None, rivals: Sequence[PacketStream]) -> str | None:
        """Adds a sender whose first packet is for `number`, or says why not. In a flood it must send that twice."""
        now, knock, sources = sender.since_s, (sender.key, number), self._engine.sources
        if not self.allows(sender.address):
            return "not_allowed"
        if now >= self.flood_until_s:
            self._knocks.clear()
        elif knock not in self._knocks:
            return self._flood(knock, now)
        if len(sources.by_key) >= MAX_SENDERS:
            return "over_limit"
        self._programs = programs = [each for each in self._programs if sources.by_key.get(each.key) is each]
        at_address = [each for each in programs if each.address == sender.address]
        is_known = any(each.protocol == sender.protocol for each in at_address)
        if not is_known or any(each.source.address == sender.address for each in rivals):
            if now >= self.flood_until_s and sum(not each.established for each in programs) >= MAX_NEWCOMERS:
                for invented in [each for each in self.senders if not each.established]:
                    sources.remove(invented, now)
                return self._flood(knock, now)
            if len(programs) >= MAX_SOURCES or len(at_address) >= MAX_PER_ADDRESS:
                return "over_limit"
            programs.append(sender)
        sources.add(sender)
        return None

    def _flood(self, knock: Hashable, now: float) -> str:
        self.flood_until_s, self._knocks[knock] = now + _FLOOD_S, None
        if len(self._knocks) > MAX_KNOCKS:
            self._knocks.popitem(last=False)
        return "flood"

    def has_room(self, span: range) -> bool:
        """For one more stream on these channels."""
        sources, indexes = self._engine.sources, self._engine.space.indexes(span)
        return sources.stream_count < MAX_STREAMS and all(
            len(sources.in_universe(i)) < MAX_IN_UNIVERSE for i in indexes
        )
