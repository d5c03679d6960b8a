"""The HTTP server, on the same event loop as reception."""

import asyncio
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
        self._serving: list[tuple[socket.socket, asyncio.Task[None]]] = []

    async def start(self) -> None:
        await self._runner.setup()

    def listen(self, interface_exists: bool) -> None:
        """On the node's interface, and always on loopback, for the machine's own checks."""
        self._stop_listening()
        settings = self._node.plan.settings
        interface = settings.node.interface
        for name in {interface if interface_exists else "lo", interface and "lo"}:
            listener = bound(socket.SOCK_STREAM, settings.web.port, name, "the web server")
            self._serving.append((listener, asyncio.create_task(self._serve(listener))))

    async def close(self) -> None:
        self._stop_listening()
        await self._runner.cleanup()

    async def _serve(self, listener: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        assert self._runner.server
        while True:
            try:
                connection, _ = await loop.sock_accept(listener)
                await loop.connect_accepted_socket(self._runner.server, connection)
            except OSError:
                await asyncio.sleep(0.1)

    def _stop_listening(self) -> None:
        for listener, task in self._serving:
            task.cancel()
            task.add_done_callback(lambda _, listener=listener: listener.close())  # type: ignore[misc]
        self._serving.clear()

    async def _status(self, request: web.Request) -> web.Response:
        return web.json_response(status(self._node))
