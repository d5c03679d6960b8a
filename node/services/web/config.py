"""The routes for the settings."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from aiohttp import web

from node.base.errors import Refused
from node.services.web.routes import Access, Call, route
from node.settings import file
from node.settings.document import document_of, with_changes, with_document
from node.settings.kinds import Invalid, Kind, Many, Schema
from node.settings.model import SETTINGS
from node.settings.plan.report import report
from node.settings.problems import KeyPath

TOML = "application/toml"


class Change(Kind):
    def convert(self, value: object) -> tuple[KeyPath, object]:
        path = value.get("path") if isinstance(value, dict) and "value" in value else None
        if not (isinstance(path, list) and 0 < len(path) <= 8 and all(type(each) in (str, int) for each in path)):
            raise Invalid("This is no change.", 'Write it like {"path": ["outputs", 0, "gamma"], "value": 2.4}.')
        assert isinstance(value, dict)
        return tuple(path), value["value"]

    def schema(self) -> Schema:
        path = {"type": "array", "items": {"type": ["string", "integer"]}, "minItems": 1, "maxItems": 8}
        return {"type": "object", "properties": {"path": path, "value": {}}, "required": ["path", "value"]}


_CHANGES = Many(Change(), 256)


async def _change(call: Call, edit: Callable[[str], str], encoding: str | None = None) -> object:
    await call.node.editor.change(edit, call.sender, call.request.headers.get("If-Match"), encoding)
    return await get_config(call)


async def _document(call: Call) -> Callable[[str], str]:
    document: Any = await call.json()
    if not isinstance(document, dict):
        raise Refused("bad_request", "The settings are a JSON object.", "Send what GET /api/v1/config gives.")
    return partial(with_document, document=document)


@route("GET", "/api/v1/config", gives=SETTINGS.schema())
async def get_config(call: Call) -> object:
    """The running settings, with only the keys that the file sets. Send their ETag back in If-Match."""
    editor = call.node.editor
    headers = {"ETag": editor.etag}  # before the wait, during which the text may change
    return web.json_response(await asyncio.to_thread(document_of, editor.text), headers=headers)


@route("PUT", "/api/v1/config", takes=SETTINGS, gives=SETTINGS.schema())
async def put_config(call: Call) -> object:
    """Replaces the settings, live and in the file, whose comments stay."""
    return await _change(call, await _document(call))


@route("PATCH", "/api/v1/config", takes=_CHANGES, gives=SETTINGS.schema())
async def patch_config(call: Call) -> object:
    """Sets some keys, as a finding's `fix` lists them. Lists count from 0, and null removes a key."""
    return await _change(call, partial(with_changes, changes=await call.body(_CHANGES)))


@route("POST", "/api/v1/config/check", access=Access.CODE, takes=SETTINGS)
async def check_config(call: Call) -> object:
    """Answers as PUT would, with the plan, and changes nothing."""
    _, plan = await call.node.editor.check(await _document(call))
    return await asyncio.to_thread(report, plan)


@route("POST", "/api/v1/config/reload")
async def reload_config(call: Call) -> object:
    """Reads the file again, as SIGHUP does."""
    await call.node.editor.reload()
    return await get_config(call)


@route("GET", "/api/v1/config/schema")
async def get_schema(call: Call) -> object:
    """The settings' JSON Schema."""
    return SETTINGS.schema()


@route("GET", "/api/v1/config.toml", gives=TOML)
async def download(call: Call) -> object:
    """The running settings as a file, in the encoding of the node's own."""
    editor = call.node.editor
    headers = {"ETag": editor.etag, "Content-Disposition": 'attachment; filename="pixelnode.toml"'}
    return web.Response(text=editor.text, charset=editor.encoding.lower(), content_type=TOML, headers=headers)


@route("PUT", "/api/v1/config.toml", takes=TOML)
async def restore(call: Call) -> object:
    """Replaces the whole file. With `If-Match: *`, even one that has been edited on the node."""
    sent = await asyncio.to_thread(file.decoded, await call.request.read(), "settings")
    return await _change(call, lambda _: sent.text, sent.encoding)
