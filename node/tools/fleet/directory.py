"""Asks by mDNS which nodes there are."""

import asyncio
import logging
from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Interface

from zeroconf import BadTypeInNameException, DNSQuestionType, IPVersion, ServiceStateChange
from zeroconf.asyncio import AsyncServiceBrowser, AsyncServiceInfo, AsyncZeroconf

from node.base.wording import printable
from node.tools.fleet.listing import MAX_NODES, SERVICE, Listing, best_addresses

_RESOLVE_MS = 1000
# An answer by unicast would reach only one of the programs that share the port.
_BY_MULTICAST = DNSQuestionType.QM
logging.getLogger("zeroconf").setLevel(logging.ERROR)  # it warns, with a traceback, of every link that goes down


class Directory:
    """A node that says goodbye leaves it. One that just falls silent stays while its records last: 75 minutes."""

    def __init__(self, addresses: Sequence[IPv4Interface]) -> None:
        self._own = addresses
        self._known: dict[str, Listing] = {}
        self.mdns = AsyncZeroconf([str(each.ip) for each in addresses], ip_version=IPVersion.V4Only)

    async def look(self, listen_s: float) -> list[Listing]:
        names: dict[str, None] = {}

        def note(name: str, state_change: ServiceStateChange, **_: object) -> None:
            if state_change is ServiceStateChange.Removed:
                names.pop(name, None)
            elif len(names) < MAX_NODES:
                names[name] = None

        async with AsyncServiceBrowser(self.mdns.zeroconf, SERVICE, [note], question_type=_BY_MULTICAST):
            await asyncio.sleep(listen_s)
        found = [each for each in await asyncio.gather(*map(self._resolve, names)) if each]
        self._known = {each.service_name: each for each in found}
        # A node that was renamed while it was off is announced twice.
        return list({each.place or each.service_name: each for each in found}.values())

    def forget(self, service_name: str) -> None:
        """With whatever else was announced at its place. A node that is alive answers the next question again."""
        place = self._known[service_name].place if service_name in self._known else None
        names = {service_name, *(name for name, each in self._known.items() if place and each.place == place)}
        cache = self.mdns.zeroconf.cache
        pointers = cache.entries_with_name(SERVICE)
        cache.async_remove_records([each for each in pointers if getattr(each, "alias", None) in names])

    async def _resolve(self, service_name: str) -> Listing | None:
        try:
            info = AsyncServiceInfo(SERVICE, service_name)
        except BadTypeInNameException:
            return None
        await info.async_request(self.mdns.zeroconf, _RESOLVE_MS, _BY_MULTICAST)
        name = printable((info.decoded_properties.get("name") or info.get_name())[:63])
        announced = [IPv4Address(each) for each in info.parsed_addresses(IPVersion.V4Only)]
        if not (announced and info.port):
            return self._known.get(service_name, Listing(name, service_name=service_name))
        (address, *others), is_attached = best_addresses(announced, self._own)
        return Listing(name, address, info.port, is_attached, service_name, tuple(others))
