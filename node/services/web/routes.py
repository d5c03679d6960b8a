"""The table of routes, from which both the server and the OpenAPI document are made."""

import json
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from aiohttp import web

from node.app.node import Node
from node.base.errors import Refused
from node.services.web.answers import OBJECT
from node.settings.kinds import Kind, Schema
from node.settings.limits import check_document
from node.settings.problems import BadSettings, Problems

JSON = "application/json"


class Access(Enum):
    OPEN = "open"
    CODE = "needs the access code"
    CHANGE = "needs the access code, and is refused while the node is locked"
    RELAYED = "needs the other node's access code, which is passed on"
    UPLOAD = "needs xlights.allow_upload or an open window, and is refused while the node is locked"


@dataclass(frozen=True)
class Call:
    node: Node
    request: web.Request

    @property
    def sender(self) -> str:
        return self.request.remote or "?"

    @property
    def access_code(self) -> str | None:
        scheme, _, code = self.request.headers.get("Authorization", "").partition(" ")
        return code if scheme.lower() == "bearer" else None

    async def json(self) -> Any:
        try:
            document = json.loads(await self.request.read(), parse_constant=_refuse_constant)
        except (ValueError, RecursionError) as error:
            raise Refused("bad_request", f"The body is not JSON: {error}.", "See /api/v1/openapi.json.") from None
        check_document(document, "request")
        return document

    async def body(self, kind: Kind) -> Any:
        problems = Problems()
        body = kind.read(await self.json(), (), problems)
        if problems:
            raise BadSettings("request", problems)
        return body


Handler = Callable[[Call], Awaitable[object]]  # anything but a response is sent as JSON


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    handler: Handler
    access: Access
    takes: Kind | str | None  # the kind of its JSON body, or another body's media type
    gives: Schema | str  # likewise, of its answer


ROUTES: list[Route] = []


def route(
    method: str,
    path: str,
    *,
    access: Access | None = None,
    takes: Kind | str | None = None,
    gives: Schema | str = OBJECT,
) -> Callable[[Handler], Handler]:
    """The handler's docstring is its text in the OpenAPI document. Anything but a GET is a change, unless it says."""

    def add(handler: Handler) -> Handler:
        ROUTES.append(
            Route(method, path, handler, access or (Access.OPEN if method == "GET" else Access.CHANGE), takes, gives)
        )
        return handler

    return add


def _refuse_constant(word: str) -> None:
    raise ValueError(f"{word} is no number")
