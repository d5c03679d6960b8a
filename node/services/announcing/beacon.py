"""Announces the node by mDNS, anew whenever its name, port or links change. No failure here stops the node."""

from __future__ import annotations

import asyncio
import hashlib
import re
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from importlib import import_module
from typing import TYPE_CHECKING

from node.app.app import App
from node.app.changes import Change
from node.base.interfaces import Interface, mac_of
from node.base.product import VERSION
from node.tools.fleet.listing import SERVICE, Listing
from outputs.findings import Finding

if TYPE_CHECKING:
    from node.tools.fleet.directory import Directory

_LISTEN_S = 1.5  # a responder may hold its answer for 1.2 s
_RETRY_S = 5.0


class Beacon:
    def __init__(self, app: App) -> None:
        self._app = app
        self._wanted: object = None
        self._task: asyncio.Task[None] | None = None
        self._directory: Directory | None = None
        self._is_announced = asyncio.Event()
        self.service_name = ""
        self._findings: list[Finding] = []

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._app.subscribe(self._follow, Change.SETTINGS, Change.INTERFACES)
        self._app.add_findings(lambda _: self._findings)
        self._follow()
        try:
            yield
        finally:
            await _end(self._task)

    def _follow(self) -> None:
        snapshot = self._app.snapshot()
        plan, interfaces = snapshot.plan, snapshot.interfaces
        usable = [each for each in interfaces if each.running and each.addresses and plan.settings.node.announce]
        usable = [each for each in usable if each.name != "lo"] or usable
        if (wanted := (plan.name, plan.settings.web.port, usable)) != self._wanted:
            self._wanted = wanted
            self._task = asyncio.create_task(self._take_over(self._task, *wanted))

    async def listings(self) -> list[Listing]:
        with suppress(TimeoutError):  # it may be starting
            await asyncio.wait_for(self._is_announced.wait(), _LISTEN_S)
        return await self._directory.look(_LISTEN_S) if self._directory else []

    def forget(self, service_name: str) -> None:
        if self._directory:
            self._directory.forget(service_name)

    async def _take_over(
        self, before: asyncio.Task[None] | None, name: str, port: int, interfaces: Sequence[Interface]
    ) -> None:
        await _end(before)
        self._findings = []
        while interfaces:
            try:
                await self._announce(name, port, interfaces)
            except Exception as error:
                message = f"Cannot announce the node by mDNS: {error or type(error).__name__}. Pixels are not affected."
                remedy = "Stop the program that keeps UDP port 5353 to itself, or set node.announce = false."
                self._findings = [Finding("not_announced", message, remedy)]
                await asyncio.sleep(_RETRY_S)

    async def _announce(self, name: str, port: int, interfaces: Sequence[Interface]) -> None:
        """Until it is cancelled, when it says goodbye."""
        await asyncio.to_thread(import_module, "node.tools.fleet.directory")  # a small board takes many frames over it
        from zeroconf import ServiceInfo

        from node.tools.fleet.directory import Directory

        addresses = [address for each in interfaces for address in each.addresses]
        # The same after a crash, and different on a cloned card or beside another node on this machine.
        serial = hashlib.sha256(b"%b %d" % (mac_of(interfaces[0]), port)).hexdigest()[:8]
        label = "-".join([*re.findall(r"[a-z0-9]+", name.lower()[:40]), serial])
        info = ServiceInfo(
            SERVICE,
            f"{label}.{SERVICE}",
            port,
            properties={"name": name.encode()[:250], "version": VERSION},
            server=f"{label}.local.",
            addresses=[each.ip.packed for each in addresses],
        )
        directory = Directory(addresses)
        try:
            await directory.mdns.async_register_service(info, allow_name_change=True)
            self._directory, self.service_name, self._findings = directory, info.name, []
            self._is_announced.set()
            await asyncio.Future()
        finally:
            self._is_announced.clear()
            self._directory = None
            await directory.mdns.async_close()


async def _end(task: asyncio.Task[None] | None) -> None:
    if task:
        task.cancel()
        await asyncio.wait([task])
