"""Keeps the node's sockets and groups in step with its interfaces, and says what stands in the way."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from node.base.errors import UserError
from node.base.interfaces import InterfaceWatch, missing
from node.services.announcing.beacon import Beacon
from node.services.discovery.fpp import Pings
from node.settings.plan import Plan
from node.sources.network.container import bridge_findings
from node.sources.network.multicast import Memberships
from node.sources.network.receiver import Receiver
from node.sources.network.server import Server
from outputs.findings import Finding

_RETRY_S = 2.0

OnInterface = Callable[[str | None], Awaitable[object]]


class Presence:
    def __init__(self, plan: Plan, server: Server, receiver: Receiver) -> None:
        self._only, self._server, self._receiver = plan.settings.node.interface, server, receiver
        self._stale = asyncio.Event()
        self.watch = InterfaceWatch(self._only, self._stale.set)
        self._memberships = Memberships()
        self._pings, self.beacon = Pings(), Beacon()
        self._listening_on: list[int] | None = None
        self._announced: list[int] | None = None
        self._cannot_listen: list[Finding] = []
        self._on_bridge: list[Finding] = []
        receiver.sacn.on_sync_addresses = self._stale.set
        self.replan(plan)

    def replan(self, plan: Plan) -> None:
        """Sockets and groups that stay are not disturbed."""
        self._plan, sacn = plan, plan.settings.inputs.sacn
        self._universes = set(plan.universes("sacn") if sacn.enabled else ())
        if plan.settings.node.interface != self._only:
            self._only, self._listening_on, self._announced = plan.settings.node.interface, None, None
            self.watch.narrow(self._only)
        self._stale.set()

    @asynccontextmanager
    async def kept(self, on_interface: OnInterface) -> AsyncIterator[None]:
        """`on_interface` gets node.interface each time that it appears, and None when it goes."""
        async with AsyncExitStack() as stack:
            stack.push_async_callback(self.beacon.close)
            for each in (self.watch, self._memberships, self._pings):
                stack.callback(each.close)
            stack.callback(self._server.close)
            await self._listen(on_interface)
            self._join()
            stack.callback(asyncio.create_task(self._keep(on_interface)).cancel)
            yield

    def findings(self) -> list[Finding]:
        found = self._cannot_listen + self._memberships.findings + self._server.findings
        found += self._pings.findings + self.beacon.findings
        if len(self._receiver.engine.sources.universes) < len(self._plan.space.universes):  # else no advice is needed
            found += (*self._on_bridge, *self._server.shared_ports())
        if not self.watch.current:
            found.append(missing(self._only))
        return found

    async def _keep(self, on_interface: OnInterface) -> None:
        while True:
            must_retry = self._cannot_listen or self._memberships.findings or self._pings.findings
            with suppress(TimeoutError):
                async with asyncio.timeout(_RETRY_S if must_retry else None):
                    await self._stale.wait()
            self._stale.clear()
            try:
                await self._listen(on_interface)
                self._cannot_listen = []
            except UserError as error:
                self._cannot_listen = [Finding("cannot_listen", str(error), "The node keeps trying.")]
            self._join()

    async def _listen(self, on_interface: OnInterface) -> None:
        """A socket is tied to its interface's index, which is new each time an adapter is plugged in."""
        indexes = [each.index for each in self.watch.current] if self._only else [0]
        if indexes != self._listening_on:
            self._server.close()
            self._listening_on = indexes
        if indexes:
            self._server.listen()
        if indexes != self._announced:  # apart, so that retrying the web's port never interrupts reception
            self._announced = None
            await on_interface(self._only if indexes else None)
            self._announced = indexes

    def _join(self) -> None:
        self._memberships.follow(self.watch.current, self._universes | self._receiver.sacn.sync_addresses)
        self._pings.follow(self._plan, self.watch.current)
        self.beacon.follow(self._plan, self.watch.current)
        self._on_bridge = bridge_findings(self.watch.current)
