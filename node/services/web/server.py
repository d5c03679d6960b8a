"""The HTTP server, on the same event loop as reception: its sockets, its limits, and what requests go through."""

import asyncio
import logging
import socket
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, nullcontext
from functools import partial
from importlib import import_module
from typing import NamedTuple

from aiohttp import web
from aiohttp.http import RawRequestMessage

from node.app.app import App
from node.app.changes import Change
from node.app.ownership import Ownership
from node.base.errors import Refused
from node.base.rates import Allowance
from node.base.sockets import bound
from node.base.upkeep import Upkeep
from node.base.wording import printable
from node.services.announcing.recent import Fleet
from node.services.mqtt.service import Mqtt
from node.services.web import bodies
from node.services.web.access import Gatekeeper, StaffGatekeeper, require_code
from node.services.web.assets import Asset, read_assets
from node.services.web.claiming import Claim
from node.services.web.connections import Connections
from node.services.web.manual import Manual
from node.services.web.preview import Previews
from node.services.web.routes import ROUTES, Access, BadKey, Call, Error, Route, response
from node.services.web.sites import Sites
from node.settings.file import MAX_BYTES
from node.settings.problems import BadSettings

for _module in (
    *("watch", "act", "config", "metrics", "capture", "xlights", "xlights_import", "qlcplus", "fleet", "devices"),
    *("claim", "trial", "layout", "fleet_orders", "fleet_files", "fleet_spare"),
    *("play", "scenes", "sequences", "schedule", "recording", "audio", "effects", "mqtt", "staff", "openapi"),
):
    import_module(f"node.services.web.{_module}")  # each adds its routes

_FOR_MONITORS = ("/metrics", "/api/v1/health")  # which ask by any name
_TRACEBACKS_AT_ONCE, _TRACEBACKS_PER_S = 3, 1 / 600
_STATUSES = {
    **{"bad_request": 400, "code_needed": 401, "wrong_code": 401, "other_site": 403, "not_allowed": 403, "stale": 412},
    **{"locked": 423, "too_many_tries": 429, "busy": 503, "not_saved": 507, "too_slow": 408},
    **{"too_large": 413, "bad_upload": 422, "no_such_node": 404, "no_answer": 502},
    **{"no_such_sequence": 404, "bad_sequence": 422, "bad_name": 422, "disk_full": 507},
    **{"no_such_save": 404, "no_such_audio": 404, "too_many_files": 507, "bad_folder": 507},
    **{"claimed": 403, "not_nearby": 403, "too_late": 403},
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
logging.getLogger("aiohttp").setLevel(logging.CRITICAL)  # it would log each piece of junk that is sent to the port
_log = logging.getLogger("pixelnode")


class _Place(NamedTuple):
    port: int
    interface: str | None = None
    interface_index: int = 0  # a socket is tied to it, and it is new each time an adapter is plugged in


class WebServer:
    def __init__(self, app: App, state: Ownership, fleet: Fleet, mqtt: Mqtt) -> None:
        self._app, self._state, self._fleet, self._mqtt = app, state, fleet, mqtt
        self._gatekeeper, self._claim = Gatekeeper(lambda: state.access_code), Claim(state, time.monotonic())
        self._staff_gatekeeper = StaffGatekeeper()
        self._previews = Previews(app.snapshot)
        self._tracebacks = Allowance(_TRACEBACKS_AT_ONCE, _TRACEBACKS_PER_S)
        site = web.Application(client_max_size=MAX_BYTES)
        site.on_response_prepare.append(_add_headers)
        for each in ROUTES:
            add = site.router.add_get if each.method == "GET" else partial(site.router.add_route, each.method)
            path = each.path.replace(
                "{name}", r"{name:[\s\S]+}"
            )  # any, so that a bad one is told what is wrong with it
            add(path, partial(self._handle, each), expect_handler=bodies.hold_continue)
        for path, asset in read_assets().items():
            site.router.add_get(path, partial(self._serve, asset))
        site.router.add_get("/manual{path:.*}", partial(self._serve_manual, Manual()))
        self._runner = web.AppRunner(site, access_log=None, shutdown_timeout=0.2, auto_decompress=False)
        self._listening: dict[_Place, asyncio.Server] = {}

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        await self._runner.setup()
        server = self._runner.server
        assert server
        # Not a middleware, which would miss what fails while aiohttp routes a request.
        server.request_handler = partial(self._explained, server.request_handler)
        server.request_factory = partial(_by_path_alone, server.request_factory)
        self._connections = Connections(server)
        upkeep = Upkeep(self._listen)
        self._app.subscribe(upkeep.wake, Change.SETTINGS, Change.INTERFACES)
        self._app.add_findings(lambda _: upkeep.findings)
        try:
            async with upkeep.kept():
                yield
        finally:
            self._stop(keep=[])
            await self._runner.cleanup()

    async def _listen(self) -> bool:
        """Loopback always answers. Open connections stay, so a request that moves the server is answered."""
        snapshot = self._app.snapshot()
        port, only = snapshot.plan.settings.web.port, snapshot.plan.settings.node.interface
        chosen = [_Place(port, each.name, each.index) for each in snapshot.interfaces if each.name != "lo"]
        wanted = [_Place(port, "lo"), *chosen] if only else [_Place(port)]
        self._stop(keep=wanted)
        for place in wanted:
            if place not in self._listening:
                listener = bound(socket.SOCK_STREAM, port, place.interface, "the web server")
                loop = asyncio.get_running_loop()
                self._listening[place] = await loop.create_server(self._connections, sock=listener)
        return True

    def _stop(self, keep: list[_Place]) -> None:
        for place in self._listening.keys() - keep:
            self._listening.pop(place).close()

    async def _serve(self, asset: Asset, request: web.Request) -> web.StreamResponse:
        self._admit_site(request)
        return asset.response(request)

    async def _serve_manual(self, manual: Manual, request: web.Request) -> web.StreamResponse:
        self._admit_site(request)
        if asset := await manual.asset(request.match_info["path"]):
            return asset.response(request)
        return web.Response(status=302, headers={"Location": "/manual/"})

    async def _handle(self, route: Route, request: web.Request) -> web.StreamResponse:
        commands = self._app.commands
        call = Call(request, commands, self._app.snapshot, self._fleet, self._previews, self._mqtt, self._claim)
        with commands.noting_refused_upload(call.sender) if route.access is Access.UPLOAD else nullcontext():
            await self._admit(route, call)
        with self._connections.busy(request.transport):
            answer = await route.handler(call)
        return answer if isinstance(answer, web.StreamResponse) else response(answer)

    async def _admit(self, route: Route, call: Call) -> None:
        request = call.request
        if route.path not in _FOR_MONITORS:
            self._admit_site(request)
        if not route.streams:
            bodies.check_announcement(request)
        if route.access is Access.UPLOAD:
            call.commands.admit_upload(call.sender)
        elif route.access is Access.RELAYED:
            require_code(call.access_code)
        elif route.access is Access.STAFF:
            self._staff_gatekeeper.admit(call.commands.staff.code, call.access_code, call.sender, time.monotonic())
        elif route.access is not Access.OPEN:
            await self._state.refresh()
            self._gatekeeper.admit(call.access_code, call.sender, time.monotonic())
            await self._state.end_claiming()
        if route.takes and not route.streams:
            await bodies.receive(request)
        if route.access in (Access.CHANGE, Access.UPLOAD):
            call.commands.refuse_if_locked()

    def _admit_site(self, request: web.Request) -> None:
        plan = self._app.snapshot().plan
        sites = Sites(plan.name, plan.settings.web.hosts)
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
            problems = list(map(BadKey.model_validate, bad.problems))
            message = " ".join(map(str, bad.problems))
            return response(
                Error(code="invalid", message=message, remedy="Nothing has changed.", problems=problems), 422
            )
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


def _error(status: int, code: str, message: str, remedy: str) -> web.Response:
    answer = response(Error(code=code, message=message, remedy=remedy), status)
    if status == 401:
        answer.headers["WWW-Authenticate"] = "Bearer"
    return answer


def _by_path_alone(make: Callable[..., web.BaseRequest], message: RawRequestMessage, *more: object) -> web.BaseRequest:
    """A request may name a whole URL, and a bad host in that would end aiohttp's task with a traceback."""
    return make(message._replace(url=message.url.relative()) if message.url.is_absolute() else message, *more)


async def _add_headers(request: web.Request, answer: web.StreamResponse) -> None:
    answer.headers.update(_HEADERS)
