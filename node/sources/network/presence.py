"""Keeps the node's UDP ports and groups in step with its interfaces, and says what stands in the way."""

from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from typing import Literal

from node.base.interfaces import Interface, InterfaceWatch, missing
from node.base.upkeep import Upkeep
from node.settings.plan import Plan
from node.sources.network.container import bridge_findings
from node.sources.network.fpp import FppPort
from node.sources.network.multicast import Memberships
from node.sources.network.receiver import Receiver
from node.sources.network.senders import Peer
from node.sources.network.server import Server
from outputs.findings import Finding
from protocols.sacn import DISCOVERY_UNIVERSE

Port = Literal["artnet", "ddp", "fpp"]  # those with packets that are neither levels nor sync
OnPacket = Callable[[object, Peer, float], object]  # the packet, its sender, and the time


class Presence:
    def __init__(self, plan: Plan, server: Server, receiver: Receiver, on_interfaces: Callable[[], object]) -> None:
        self._only, self.server, self._receiver = plan.settings.node.interface, server, receiver
        self._on_interfaces = on_interfaces
        self._upkeep = Upkeep(self._follow)
        self._watch = InterfaceWatch(self._only, self._interfaces_changed)
        self._memberships, self._fpp = Memberships(), FppPort()
        self._listening_on: list[int] | None = None
        self._on_bridge: list[Finding] = []
        self.on_fpp_port: Callable[[], object] = lambda: None
        receiver.sacn.on_sync_addresses = self._upkeep.wake
        self.replan(plan)

    @property
    def interfaces(self) -> list[Interface]:
        """All, or only node.interface."""
        return self._watch.current

    def subscribe(self, port: Port, on_packet: OnPacket) -> None:
        readers = {"artnet": self._receiver.artnet.subscribers, "ddp": self._receiver.ddp.subscribers}
        readers.get(port, self._fpp.subscribers).append(on_packet)

    def send(self, port: Port, datagram: bytes, peer: Peer) -> None:
        if port == "fpp":
            self._fpp.send(datagram, *peer)
        else:
            self.server.send(port, datagram, *peer)

    def replan(self, plan: Plan) -> None:
        """Sockets and groups that stay are not disturbed."""
        self._plan = self.server.plan = plan
        self._universes = {*plan.universes("sacn"), DISCOVERY_UNIVERSE} if plan.settings.inputs.sacn.enabled else set()
        if plan.settings.node.interface != self._only:
            self._only, self._listening_on = plan.settings.node.interface, None
            self._watch.narrow(self._only)
        self._upkeep.wake()

    def kept(self) -> AbstractAsyncContextManager[None]:
        return self._upkeep.kept()

    def close(self) -> None:
        for close in (self.server.close, self._fpp.close, self._memberships.close, self._watch.close):
            close()

    def findings(self) -> list[Finding]:
        found = self._upkeep.findings + self._memberships.findings + self.server.findings + self._fpp.findings
        if len(self._receiver.fed_universes) < len(self._plan.space.universes):  # else no advice is needed
            found += (*self._on_bridge, *self.server.shared_ports())
        if not self.interfaces:
            found.append(missing(self._only))
        return found

    def _interfaces_changed(self) -> None:
        self._upkeep.wake()
        self._on_interfaces()

    async def _follow(self) -> bool:
        try:
            self._listen()
        finally:
            self._join()
        return not (self._memberships.findings or self._fpp.findings)

    def _listen(self) -> None:
        """A socket is tied to its interface's index, which is new each time an adapter is plugged in."""
        indexes = [each.index for each in self.interfaces] if self._only else [0]
        if indexes != self._listening_on:
            self.server.close()
            self._listening_on = indexes
        if indexes:
            self.server.listen()

    def _join(self) -> None:
        self._memberships.follow(self.interfaces, self._universes | self._receiver.sacn.sync_addresses)
        self._fpp.follow(self._plan, self.interfaces)
        if not self._fpp.findings:
            self.on_fpp_port()
        self._on_bridge = bridge_findings(self.interfaces)
