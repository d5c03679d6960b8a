"""The routes by which the web UI imports an xLights show, and offers the controller definition."""

import asyncio

from aiohttp import web
from pydantic import ValidationError

from node.base.errors import Refused
from node.services.web import bodies
from node.services.web.routes import JSON, Access, Call, route
from node.tools.xlights.definition import DEFINITION
from node.tools.xlights.review_model import MAX_FILE_BYTES, Choices, Review
from node.tools.xlights.review_process import reviewed

PATIENCE_S = 120.0
_FILES = ("xlights_networks.xml", "xlights_rgbeffects.xml")
_PARTS = {**dict.fromkeys(_FILES, MAX_FILE_BYTES), "choices": 256 << 10}
_turn = asyncio.Lock()  # one show in memory at a time


@route("POST", "/api/v1/xlights/review", access=Access.CODE, takes="multipart/form-data", gives=Review, streams=True)
async def review_show(call: Call) -> object:
    """Says what importing a show would do, and changes nothing. PUT its `settings` to config, with its ETag."""
    try:
        async with asyncio.timeout(PATIENCE_S), _turn:
            parts = await bodies.form_parts(call.request, _PARTS)
            if missing := [name for name in _FILES if name not in parts]:
                raise Refused("bad_request", f"The form has no part {missing[0]}.", "Send both of the show's files.")
            choices, snapshot = _choices(parts.pop("choices", b"{}")), call.snapshot()
            etag, text = snapshot.etag, snapshot.settings_file.text
            return web.Response(body=await reviewed(parts, text, choices), content_type=JSON, headers={"ETag": etag})
    except TimeoutError:
        remedy = "Try again, or use `pixelnode import xlights` on a PC."
        raise Refused("too_slow", f"The show was not read within {PATIENCE_S:g} s.", remedy) from None


def _choices(sent: bytes) -> Choices:
    try:
        return Choices.model_validate_json(sent)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, ("choices", *first["loc"])))[:200]
        raise Refused("bad_request", f"{where}: {first['msg']}.", "Correct it.") from None


@route("GET", "/api/v1/pixelnode.xcontroller", gives="application/xml")
async def get_controller_definition(call: Call) -> object:
    """The controller definition, for the controllers folder of xLights' own installation."""
    headers = {"Content-Disposition": f'attachment; filename="{DEFINITION.name}"'}
    body = await asyncio.to_thread(DEFINITION.read_bytes)
    return web.Response(body=body, content_type="application/xml", headers=headers)
