"""The table of routes, from which both the server and the OpenAPI document are made."""

import json
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from aiohttp import web
from pydantic import BaseModel

from node.app.node import Node
from node.base.errors import Refused
from node.services.web.answers import OBJECT
from node.settings.limits import check_document
from node.settings.reading import Model, read_body
from node.settings.schema import Schema

JSON = "application/json"
Content = type[BaseModel] | Schema | str  # the model or the schema of JSON, or the media type of anything else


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

    async def body(self, model: type[Model]) -> Model:
        return read_body(model, await self.json())


Handler = Callable[[Call], Awaitable[object]]  # anything but a response is sent as JSON


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    handler: Handler
    access: Access
    takes: Content | None
    gives: Content


ROUTES: list[Route] = []


def route(
    method: str,
    path: str,
    *,
    access: Access | None = None,
    takes: Content | None = None,
    gives: Content = OBJECT,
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
