"""The routes for the settings."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from aiohttp import web
from pydantic import BaseModel, Field, RootModel

from node.app.history import Save
from node.base.answer import Answer
from node.base.errors import Refused
from node.services.web.routes import Access, Call, route
from node.settings import file
from node.settings.consequences import Consequences
from node.settings.document import document_of, restored, with_changes, with_document
from node.settings.encoding import Decoded
from node.settings.form import form_of
from node.settings.kinds import Many, Otherwise
from node.settings.model import Settings
from node.settings.plan.report import report
from node.settings.problems import KeyPath
from node.settings.schema import schema_of

TOML = "application/toml"


class Change(BaseModel, frozen=True, strict=True, defer_build=True):
    path: list[str | int] = Field(min_length=1, max_length=8)
    value: Any


_NO_CHANGE = Otherwise("This is no change.", 'Write it like {"path": ["outputs", 0, "gamma"], "value": 2.4}.')


class Changes(RootModel[Any], defer_build=True):
    root: Annotated[tuple[Annotated[Change, _NO_CHANGE], ...], Many(256)]


class Checked(Answer, frozen=True, extra="allow"):
    """It has the keys of the plan too."""

    changes: list[str]
    consequences: Consequences


class Saves(Answer, frozen=True):
    saves: list[Save]


async def _checked(call: Call, edit: Callable[[str], str], is_undo: bool = False) -> object:
    plan, consequences, changes = await call.commands.check_settings(edit, _if_match(call), is_undo)
    return await asyncio.to_thread(
        lambda: {**report(plan), "changes": changes, "consequences": consequences.model_dump()}
    )


async def _changes(call: Call) -> list[tuple[KeyPath, object]]:
    return [(tuple(each.path), each.value) for each in (await call.body(Changes)).root]


async def _file(call: Call) -> Decoded:
    return await asyncio.to_thread(file.decoded, await call.request.read(), "settings")


def _if_match(call: Call) -> str | None:
    return call.request.headers.get("If-Match")


async def _document(call: Call) -> dict[str, Any]:
    document: Any = await call.json()
    if not isinstance(document, dict):
        raise Refused("bad_request", "The settings are a JSON object.", "Send what GET /api/v1/config gives.")
    return document


@route("GET", "/api/v1/config", gives=Settings)
async def get_config(call: Call) -> object:
    """The running settings, with only the keys that the file sets. Send their ETag back in If-Match."""
    snapshot = call.snapshot()
    headers = {"ETag": snapshot.etag}  # before the wait, during which the text may change
    return web.json_response(await asyncio.to_thread(document_of, snapshot.settings_file.text), headers=headers)


@route("PUT", "/api/v1/config", takes=Settings, gives=Settings)
async def put_config(call: Call) -> object:
    """Replaces the settings, live and in the file, whose comments stay."""
    await call.commands.save_settings(await _document(call), call.sender, _if_match(call))
    return await get_config(call)


@route("PATCH", "/api/v1/config", takes=Changes, gives=Settings)
async def patch_config(call: Call) -> object:
    """Sets the keys of a list of {"path", "value"}, like a finding's `fix`. Lists count from 0; null removes."""
    await call.commands.patch_settings(await _changes(call), call.sender, _if_match(call))
    return await get_config(call)


@route("POST", "/api/v1/config/check", access=Access.CODE, takes=Settings, gives=Checked)
async def check_config(call: Call) -> object:
    """Answers as PUT would, with the plan and the consequences, and changes nothing."""
    return await _checked(call, partial(with_document, document=await _document(call)))


@route("PATCH", "/api/v1/config/check", access=Access.CODE, takes=Changes, gives=Checked)
async def check_changes(call: Call) -> object:
    """The same for a list of changes."""
    return await _checked(call, partial(with_changes, changes=await _changes(call)))


@route("POST", "/api/v1/config.toml/check", access=Access.CODE, takes=TOML, gives=Checked)
async def check_file(call: Call) -> object:
    """The same for a whole file."""
    return await _checked(call, partial(restored, sent=(await _file(call)).text))


@route("GET", "/api/v1/config/saves", gives=Saves)
async def get_saves(call: Call) -> object:
    """The saves that can be undone, the newest first: when, by whom, and what each changed."""
    return Saves(saves=await call.commands.saves())


@route("POST", "/api/v1/config/saves/{name}/undo", gives=Settings)
async def undo(call: Call) -> object:
    """Goes back to the settings before the save with that id. This can be undone too."""
    await call.commands.undo(call.name, call.sender, _if_match(call))
    return await get_config(call)


@route("POST", "/api/v1/config/saves/{name}/undo/check", access=Access.CODE, gives=Checked)
async def check_undo(call: Call) -> object:
    """Says what that would do, and changes nothing."""
    before = await call.commands.settings_before(call.name)
    return await _checked(call, lambda _: before.text, is_undo=True)


@route("POST", "/api/v1/config/reload", gives=Settings)
async def reload_config(call: Call) -> object:
    """Reads the file again, as SIGHUP does."""
    await call.commands.reload_settings()
    return await get_config(call)


@route("GET", "/api/v1/config/schema")
async def get_schema(call: Call) -> object:
    """The settings' JSON Schema."""
    return await asyncio.to_thread(schema_of, Settings)


@route("GET", "/api/v1/config/form")
async def get_form(call: Call) -> object:
    """For the web UI: the keys' labels and groups, and which of them each chip and driver takes, with defaults."""
    return await asyncio.to_thread(form_of, call.snapshot().plan.settings)


@route("GET", "/api/v1/config.toml", gives=TOML)
async def download(call: Call) -> object:
    """The running settings as a file, in the encoding of the node's own."""
    snapshot = call.snapshot()
    headers = {"ETag": snapshot.etag, "Content-Disposition": 'attachment; filename="pixelnode.toml"'}
    saved = snapshot.settings_file
    return web.Response(text=saved.text, charset=saved.encoding.lower(), content_type=TOML, headers=headers)


@route("PUT", "/api/v1/config.toml", takes=TOML, gives=Settings)
async def restore(call: Call) -> object:
    """Replaces the file; with `If-Match: *`, even an edited one. web.port and node.interface stay if it lacks them."""
    await call.commands.restore_settings(await _file(call), call.sender, _if_match(call))
    return await get_config(call)
