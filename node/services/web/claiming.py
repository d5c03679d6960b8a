"""Who may claim a new node, and so learn its access code: the first browser on its subnet, soon after a start."""

import asyncio
import logging
from collections.abc import Container, Sequence
from dataclasses import dataclass
from ipaddress import ip_address

from node.app.ownership import Ownership
from node.base.errors import Refused
from node.base.interfaces import Interface
from node.services.web.access import FIND_CODE
from node.sources.network.container import is_bridge_gateway

WINDOW_S = 15 * 60
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP", "Via")
_CONTAINER_BRIDGES = ("docker", "br-", "podman", "cni", "lxcbr", "lxdbr", "virbr")
_log = logging.getLogger("pixelnode")


@dataclass(frozen=True)
class Visitor:
    address: str
    arrived_at: str  # the node's own address that it asked
    headers: Container[str]


class Claim:
    def __init__(self, state: Ownership, started_s: float) -> None:
        self._state, self.ends_s = state, started_s + WINDOW_S
        self._turn = asyncio.Lock()
        self._has_failed = False  # a claim could not be stored

    @property
    def is_open(self) -> bool:
        """Whether the node has no owner yet, also if it is too late for this start."""
        return self._state.is_unclaimed

    async def admit(self, visitor: Visitor, interfaces: Sequence[Interface], now: float) -> None:
        """Refuses whoever could not claim the node now."""
        is_relayed = self.is_open and await asyncio.to_thread(is_bridge_gateway, visitor.address, interfaces)
        await self._state.refresh()
        if self._state.findings and (self._has_failed or self._state.is_unclaimed):
            raise self._not_saved()
        if not self._state.is_unclaimed:  # after the last wait, during which the code may have been used
            raise Refused("claimed", "This node has been claimed, or was set up with an access code.", FIND_CODE)
        if is_relayed:
            cause = "This page came through a port that Docker publishes, so the node cannot tell where you are."
            raise Refused("not_nearby", cause, FIND_CODE)
        require_nearby(visitor, interfaces)
        if now >= self.ends_s:
            cause = f"A new node can be claimed only in the first {WINDOW_S // 60} minutes after it starts."
            raise Refused("too_late", cause, "Switch it off and on again, then open this page.")

    async def take(self, visitor: Visitor, interfaces: Sequence[Interface], now: float) -> str:
        """The code is given out only once the claim is stored, or a restart would give it to someone else too."""
        async with self._turn:
            await self.admit(visitor, interfaces, now)
            await self._state.end_claiming()
            if self._state.findings:
                self._has_failed = True
                raise self._not_saved()
        _log.info("The node was claimed by %s.", visitor.address)
        return self._state.access_code

    def _not_saved(self) -> Refused:
        cause = f"The node cannot write {self._state.path}, so it would forget who claimed it."
        return Refused("not_saved", cause, "Free some space or make that folder writable, then restart the node.")


def require_nearby(visitor: Visitor, interfaces: Sequence[Interface]) -> None:
    """A proxy or a tunnel may bring anyone, and one on this machine need not say that it is one."""
    address, arrived_at = ip_address(visitor.address), ip_address(visitor.arrived_at)
    remedy = "Open the node's own address on a phone or laptop on its network, or run `pixelnode code` on the node."
    if any(each in visitor.headers for each in _PROXY_HEADERS):
        raise Refused("not_nearby", "This page came through a proxy, so the node cannot tell where you are.", remedy)
    if address.is_loopback or any(address == own.ip for each in interfaces for own in each.addresses):
        cause = "This page was opened from the node's own machine, where a proxy could be passing on anyone."
        raise Refused("not_nearby", cause, remedy)
    subnets = [
        own.network
        for each in interfaces
        if not each.name.startswith(_CONTAINER_BRIDGES) and any(own.ip == arrived_at for own in each.addresses)
        for own in each.addresses
    ]
    if not any(address in each for each in subnets):
        where = f", {subnets[0]}" if subnets else ""
        raise Refused("not_nearby", f"Your address, {address}, is not on the node's subnet{where}.", remedy)
