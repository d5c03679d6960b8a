"""Tells the diagnosis which universes other nodes read. They are asked only while a check wants to know."""

import asyncio
import math
from time import monotonic

from node.app.readers import Readers
from node.services.announcing.recent import Fleet

_FRESH_S = 15.0


class Neighbours:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._readers: Readers = {}
        self._asking: asyncio.Task[None] | None = None
        self._stale_s = -math.inf

    def __call__(self) -> Readers:
        """As they last answered."""
        if not self._asking and monotonic() >= self._stale_s:
            self._asking = asyncio.create_task(self._ask())
        return self._readers

    async def _ask(self) -> None:
        try:
            members, _ = await self._fleet.roll()
            self._readers = {
                (protocol, universe): each.name
                for each in members
                if each.summary and each.listing.service_name != self._fleet.own_service_name
                for protocol, parts in each.summary.patch.items()
                for universe, _, _ in parts
            }
        finally:
            self._asking, self._stale_s = None, monotonic() + _FRESH_S
