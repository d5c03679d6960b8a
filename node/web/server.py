"""The HTTP server, on the same event loop as reception."""

import socket

from aiohttp import web

from node.network.sockets import bound
from node.runtime import Node
from node.status import status


class WebServer:
    def __init__(self, node: Node) -> None:
        self._node = node
        app = web.Application()
        app.router.add_get("/api/v1/status", self._status)
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.2)
        self._on_interface: web.SockSite | None = None

    async def start(self) -> None:
        """With node.interface set, it still answers on loopback, for the machine's own checks."""
        await self._runner.setup()
        await self._serve("lo" if self._node.plan.settings.node.interface else None)

    async def follow(self, interface: str | None) -> None:
        """Listens on node.interface, which has just appeared; None when it has gone."""
        site, self._on_interface = self._on_interface, None
        if site:
            await site.stop()
        if interface not in (None, "lo"):
            self._on_interface = await self._serve(interface)

    async def close(self) -> None:
        await self._runner.cleanup()

    async def _serve(self, interface: str | None) -> web.SockSite:
        port = self._node.plan.settings.web.port
        site = web.SockSite(self._runner, bound(socket.SOCK_STREAM, port, interface, "the web server"))
        await site.start()
        return site

    async def _status(self, request: web.Request) -> web.Response:
        return web.json_response(status(self._node))
