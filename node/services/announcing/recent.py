"""A running node's view of the others. However many browsers ask, the network is asked at one pace."""

import asyncio
import math
from collections.abc import Callable, Coroutine
from time import monotonic
from typing import Any, Generic, TypeVar

from node.services.announcing.beacon import Beacon
from node.tools.fleet.roll import Member, call_roll, warnings_about
from outputs.findings import Finding

_LISTINGS_S, _ROLL_S, _LATEST_S = 5.0, 1.0, 30.0
T = TypeVar("T")


class Recent(Generic[T]):
    """Gives what `make` last gave, until that is `most_s` old."""

    def __init__(self, make: Callable[[], Coroutine[Any, Any, T]], most_s: float) -> None:
        self._make, self._most_s = make, most_s
        self._making: asyncio.Task[T] | None = None
        self._stale_s = math.inf
        self._latest: tuple[float, T] | None = None

    async def __call__(self) -> T:
        if not self._making or monotonic() >= self._stale_s:
            self._making, self._stale_s = asyncio.create_task(self._renew()), math.inf
        return await asyncio.shield(self._making)

    async def latest(self) -> T:
        """For what must not wait: what was last made, unless that was long ago."""
        return self._latest[1] if self._latest and monotonic() < self._latest[0] + _LATEST_S else await self()

    def expire(self) -> None:
        self._making = None

    async def _renew(self) -> T:
        try:
            made = await self._make()
            self._latest = monotonic(), made
            return made
        finally:
            if self._making is asyncio.current_task():
                self._stale_s = monotonic() + self._most_s


class Fleet:
    def __init__(self, beacon: Beacon) -> None:
        self._beacon = beacon
        self.listings = Recent(beacon.listings, _LISTINGS_S)
        self.roll = Recent(self._roll, _ROLL_S)

    @property
    def own_service_name(self) -> str:
        return self._beacon.service_name

    def forget(self, service_name: str) -> None:
        self._beacon.forget(service_name)
        self.expire()

    def expire(self) -> None:
        self.listings.expire()
        self.roll.expire()

    async def _roll(self) -> tuple[list[Member], list[Finding]]:
        members = await asyncio.to_thread(call_roll, await self.listings())
        return members, await asyncio.to_thread(warnings_about, members)
