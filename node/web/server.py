"""The HTTP server, on the same event loop as reception: its sockets, its limits, and what requests go through."""

import asyncio
import logging
import socket
import time
from collections.abc import Awaitable, Callable
from contextlib import nullcontext
from functools import partial
from importlib import import_module
from pathlib import Path

from aiohttp import web

from node.errors import Refused, UserError
from node.fleet.recent import Fleet
from node.network.sockets import bound
from node.runtime import Node
from node.settings.file import MAX_BYTES
from node.settings.problems import BadSettings
from node.web.access import Gatekeeper, check_site, require_code
from node.web.connections import Connections
from node.web.preview import Previews
from node.web.routes import ROUTES, Access, Call, Route
from node.web.xlights import noting_refusal

for _module in ("watch", "act", "config", "metrics", "capture", "xlights", "qlcplus", "fleet", "openapi"):
    import_module(f"node.web.{_module}")  # each adds its routes

_BODY_S = 10.0
_STATIC = Path(__file__).with_name("static")
_STATUSES = {
    **{"bad_request": 400, "code_needed": 401, "wrong_code": 401, "other_site": 403, "not_allowed": 403, "stale": 412},
    **{"locked": 423, "too_many_tries": 429, "busy": 503, "not_saved": 507, "too_slow": 408},
    **{"too_large": 413, "bad_upload": 422, "no_such_node": 404, "no_answer": 502},
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
# aiohttp would log a traceback for each piece of junk that is sent to the port.
_QUIET = logging.getLogger("pixelnode.http")
_QUIET.disabled = True
_log = logging.getLogger("pixelnode")


class WebServer:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._gatekeeper = Gatekeeper(node.state.access_code)
        self.fleet = Fleet(node.presence.beacon)
        self.previews = Previews(lambda: node.outputs)
        app = web.Application(client_max_size=MAX_BYTES, middlewares=[self._explained])
        app.on_response_prepare.append(_add_headers)
        for each in ROUTES:
            add = app.router.add_get if each.method == "GET" else partial(app.router.add_route, each.method)
            add(each.path, partial(self._handle, each))
        app.router.add_get("/", _page)
        app.router.add_static("/static", _STATIC)
        self._runner = web.AppRunner(app, access_log=None, logger=_QUIET, shutdown_timeout=0.2, auto_decompress=False)
        self._listening: dict[str | None, asyncio.Server] = {}

    async def start(self) -> None:
        await self._runner.setup()
        assert self._runner.server
        self._connections = Connections(self._runner.server)
        await self._listen(None if self._node.plan.settings.node.interface is None else "lo")

    async def follow(self, interface: str | None) -> None:
        """Listens on node.interface, which has just appeared; None when it has gone. Loopback always answers."""
        self._stop(lambda each: each not in (None, "lo"))
        if interface:
            await self._listen(interface)

    async def move(self) -> None:
        """To a new port or interface. Open connections stay, so the request that asked for it is answered."""
        self._stop(lambda _: True)
        interface = self._node.plan.settings.node.interface
        try:
            for each in ("lo", *(each.name for each in self._node.watch.current)) if interface else (None,):
                await self._listen(each)
        except UserError as error:
            _log.error("%s", error)

    async def close(self) -> None:
        self._stop(lambda _: True)
        await self._runner.cleanup()

    async def _listen(self, interface: str | None) -> None:
        if interface not in self._listening:
            listener = bound(socket.SOCK_STREAM, self._node.plan.settings.web.port, interface, "the web server")
            self._listening[interface] = await asyncio.get_running_loop().create_server(
                self._connections, sock=listener
            )

    def _stop(self, unwanted: Callable[[str | None], bool]) -> None:
        for interface in list(filter(unwanted, self._listening)):
            self._listening.pop(interface).close()

    async def _handle(self, route: Route, request: web.Request) -> web.StreamResponse:
        call = Call(self._node, request)
        with noting_refusal(call) if route.access is Access.UPLOAD else nullcontext():
            await self._admit(route, call)
            with self._connections.busy(request.transport):
                answer = await route.handler(call)
        return answer if isinstance(answer, web.StreamResponse) else web.json_response(answer)

    async def _admit(self, route: Route, call: Call) -> None:
        node, request = call.node, call.request
        if route.method != "GET":
            check_site(request.host, request.headers.get("Origin"), (node.plan.name, *node.plan.settings.web.hosts))
        if route.access is Access.UPLOAD:
            is_allowed_sender = node.receiver.sources.allows(call.sender)
            node.uploads.admit(node.plan.settings.xlights.allow_upload, is_allowed_sender, time.monotonic())
        elif route.access is Access.RELAYED:
            require_code(call.access_code)
        elif route.access is not Access.OPEN:
            self._gatekeeper.admit(call.access_code, call.sender, time.monotonic())
        if route.takes:
            try:
                await asyncio.wait_for(request.read(), _BODY_S)
            except TimeoutError:
                raise Refused("too_slow", f"The body did not come within {_BODY_S:g} s.", "Try again.") from None
            except web.HTTPRequestEntityTooLarge:
                raise Refused("too_large", "The body is over 1 MiB.", "Send less.") from None
        if route.access in (Access.CHANGE, Access.UPLOAD):
            node.refuse_if_locked()

    @web.middleware
    async def _explained(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        try:
            return await handler(request)
        except BadSettings as bad:
            problems = [
                {"path": each.path, "key": each.key, "cause": each.cause, "remedy": each.remedy}
                for each in bad.problems
            ]
            return _error(422, "invalid", " ".join(map(str, bad.problems)), "Nothing has changed.", problems=problems)
        except Refused as refused:
            return _error(_STATUSES.get(refused.code, 409), refused.code, refused.message, refused.remedy)
        except web.HTTPClientError as error:
            return _error(error.status, "no_such_route", f"{error.reason}.", "See /api/v1/openapi.json.")
        except ConnectionError:  # there is no one left to tell
            return web.Response(status=400)
        except Exception:
            _log.exception("A request for %s failed.", request.match_info.route.resource)
            return _error(500, "internal", "The node has made a mistake.", "Please report it, with its log.")


def _error(status: int, code: str, message: str, remedy: str, **more: object) -> web.Response:
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return web.json_response(
        {"code": code, "message": message, "remedy": remedy, **more}, status=status, headers=headers
    )


async def _page(request: web.Request) -> web.FileResponse:
    return web.FileResponse(_STATIC / "index.html")


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
