"""The HTTP server, on the same event loop as reception: its sockets, its limits, and what requests go through."""

import asyncio
import logging
import socket
import time
from collections.abc import Awaitable, Callable
from contextlib import nullcontext
from functools import partial
from importlib import import_module

from aiohttp import web
from aiohttp.http import RawRequestMessage

from node.app.node import Node
from node.base.errors import Refused, UserError
from node.base.rates import Allowance
from node.base.sockets import bound
from node.base.wording import printable
from node.services.announcing.recent import Fleet
from node.services.web import bodies
from node.services.web.access import Gatekeeper, require_code
from node.services.web.assets import Asset, read_assets
from node.services.web.connections import Connections
from node.services.web.preview import Previews
from node.services.web.routes import ROUTES, Access, Call, Route
from node.services.web.sites import Sites
from node.services.web.xlights import noting_refusal
from node.settings.file import MAX_BYTES
from node.settings.problems import BadSettings

for _module in ("watch", "act", "config", "metrics", "capture", "xlights", "qlcplus", "fleet", "openapi"):
    import_module(f"node.services.web.{_module}")  # each adds its routes

_FOR_MONITORS = ("/metrics", "/api/v1/health")  # which ask by any name
_TRACEBACKS_AT_ONCE, _TRACEBACKS_PER_S = 3, 1 / 600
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
logging.getLogger("aiohttp").setLevel(logging.CRITICAL)  # it would log each piece of junk that is sent to the port
_log = logging.getLogger("pixelnode")


class WebServer:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._gatekeeper = Gatekeeper(node.state.access_code)
        self.fleet = Fleet(node.presence.beacon)
        self.previews = Previews(lambda: node.outputs)
        self._tracebacks = Allowance(_TRACEBACKS_AT_ONCE, _TRACEBACKS_PER_S)
        app = web.Application(client_max_size=MAX_BYTES)
        app.on_response_prepare.append(_add_headers)
        for each in ROUTES:
            add = app.router.add_get if each.method == "GET" else partial(app.router.add_route, each.method)
            add(each.path, partial(self._handle, each), expect_handler=bodies.hold_continue)
        for path, asset in read_assets().items():
            app.router.add_get(path, partial(self._serve, asset))
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.2, auto_decompress=False)
        self._listening: dict[str | None, asyncio.Server] = {}

    async def start(self) -> None:
        await self._runner.setup()
        server = self._runner.server
        assert server
        # Not a middleware, which would miss what fails while aiohttp routes a request.
        server.request_handler = partial(self._explained, server.request_handler)
        server.request_factory = partial(_by_path_alone, server.request_factory)
        self._connections = Connections(server)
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

    async def _serve(self, asset: Asset, request: web.Request) -> web.StreamResponse:
        self._admit_site(request)
        return asset.response(request)

    async def _handle(self, route: Route, request: web.Request) -> web.StreamResponse:
        call = Call(self._node, request)
        with noting_refusal(call) if route.access is Access.UPLOAD else nullcontext():
            await self._admit(route, call)
            with self._connections.busy(request.transport):
                answer = await route.handler(call)
        return answer if isinstance(answer, web.StreamResponse) else web.json_response(answer)

    async def _admit(self, route: Route, call: Call) -> None:
        node, request = call.node, call.request
        if route.path not in _FOR_MONITORS:
            self._admit_site(request)
        bodies.check_announcement(request)
        if route.access is Access.UPLOAD:
            is_allowed_sender = node.receiver.admission.allows(call.sender)
            node.uploads.admit(node.plan.settings.xlights.allow_upload, is_allowed_sender, time.monotonic())
        elif route.access is Access.RELAYED:
            require_code(call.access_code)
        elif route.access is not Access.OPEN:
            self._gatekeeper.admit(call.access_code, call.sender, time.monotonic())
        if route.takes:
            await bodies.receive(request)
        if route.access in (Access.CHANGE, Access.UPLOAD):
            node.refuse_if_locked()

    def _admit_site(self, request: web.Request) -> None:
        sites = Sites(self._node.plan.name, self._node.plan.settings.web.hosts)
        admit = sites.admit_read if request.method in ("GET", "HEAD") else sites.admit_change
        admit(request.host, request.headers.get("Origin"))

    async def _explained(
        self, handler: Callable[[web.BaseRequest], Awaitable[web.StreamResponse]], request: web.BaseRequest
    ) -> web.StreamResponse:
        try:
            if request.headers.get("Expect", "100-continue").lower() != "100-continue":
                raise Refused("bad_request", "That Expect header is not known.", "Leave it out.")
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
            if self._tracebacks.take(1, time.monotonic()):
                _log.exception("A request for %s failed.", printable(request.path[:100]))
            return _error(500, "internal", "The node has made a mistake.", "Please report it, with its log.")


def _error(status: int, code: str, message: str, remedy: str, **more: object) -> web.Response:
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return web.json_response(
        {"code": code, "message": message, "remedy": remedy, **more}, status=status, headers=headers
    )


def _by_path_alone(make: Callable[..., web.BaseRequest], message: RawRequestMessage, *more: object) -> web.BaseRequest:
    """A request may name a whole URL, and a bad host in that would end aiohttp's task with a traceback."""
    return make(message._replace(url=message.url.relative()) if message.url.is_absolute() else message, *more)


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
