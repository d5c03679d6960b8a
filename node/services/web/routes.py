"""The table of routes, from which both the server and the OpenAPI document are made."""

import json
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from aiohttp import web
from pydantic import BaseModel, RootModel
from pydantic_core import PydanticSerializationError

from node.app.commands import Commands
from node.app.snapshot import Snapshot
from node.base.answer import Answer
from node.base.errors import Refused
from node.services.announcing.recent import Fleet
from node.services.mqtt.service import Mqtt
from node.services.web.claiming import Claim
from node.services.web.preview import Previews
from node.settings.limits import check_document
from node.settings.reading import Model, read_body

JSON = "application/json"
Content = type[BaseModel] | str  # the model of JSON, or the media type of anything else
AnyObject = RootModel[dict[str, Any]]


class Done(Answer, frozen=True):
    ok: bool


class BadKey(Answer, frozen=True):
    path: list[str | int]
    key: str
    cause: str
    remedy: str


class Error(Answer, frozen=True):
    code: str
    message: str
    remedy: str
    problems: list[BadKey] | None = None  # left out, but for bad settings or a bad body


class Access(Enum):
    OPEN = "open"
    CODE = "needs the access code"
    CHANGE = "needs the access code, and is refused while the node is locked"
    STAFF = "needs the staff code, and does not take the access code"
    RELAYED = "needs the other node's access code, which is passed on"
    UPLOAD = "needs xlights.allow_upload or an open window, and is refused while the node is locked"


@dataclass(frozen=True)
class Call:
    request: web.Request
    commands: Commands
    snapshot: Callable[[], Snapshot]
    fleet: Fleet
    previews: Previews
    mqtt: Mqtt
    claim: Claim

    @property
    def sender(self) -> str:
        return self.request.remote or "?"

    @property
    def name(self) -> str:
        """What stands for {name} in the route's path."""
        return self.request.match_info["name"]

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
    streams: bool  # its handler takes the body in pieces, and limits its size


ROUTES: list[Route] = []


def route(
    method: str,
    path: str,
    *,
    access: Access | None = None,
    takes: Content | None = None,
    gives: Content = AnyObject,
    streams: bool = False,
) -> Callable[[Handler], Handler]:
    """The handler's docstring is its text in the OpenAPI document. Anything but a GET is a change, unless it says."""

    def add(handler: Handler) -> Handler:
        usual = Access.OPEN if method == "GET" else Access.CHANGE
        ROUTES.append(Route(method, path, handler, access or usual, takes, gives, streams))
        return handler

    return add


def response(answer: object, status: int = 200) -> web.Response:
    if isinstance(answer, BaseModel):
        try:
            return web.json_response(text=answer.model_dump_json(exclude_unset=True), status=status)
        except PydanticSerializationError:  # half a Unicode character, which a file's name or a request may hold
            answer = answer.model_dump(exclude_unset=True)
    return web.json_response(answer, status=status)


def _refuse_constant(word: str) -> None:
    raise ValueError(f"{word} is no number")
