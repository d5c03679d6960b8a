"""A workspace for QLC+, as a download."""

import asyncio
from ipaddress import IPv4Address

from aiohttp import web

from node.base.errors import Refused
from node.services.web.routes import Call, route

_XML = "application/xml"
_writing = asyncio.Lock()


@route("GET", "/api/v1/qlcplus.qxw", gives=_XML)
async def get_qlcplus_workspace(call: Call) -> object:
    """What `pixelnode export qlcplus` writes, for the computer that asks. `?for_version=` is as its flag."""
    # Most runs never need these.
    from node.tools.qlcplus.link import Link
    from node.tools.qlcplus.workspace import workspace

    plan, version = call.snapshot().plan, version_asked(call)
    if _writing.locked():
        raise Refused("busy", "A workspace is being written already.", "Try again in a moment.")
    if not (call.request.remote and (here := call.request.get_extra_info("sockname"))):
        raise ConnectionResetError
    # The server listens by IPv4 alone.
    link = Link.of(plan, IPv4Address(here[0]), IPv4Address(call.sender), None)
    async with _writing:
        made = await asyncio.to_thread(workspace, link, version)
    disposition = 'attachment; filename="pixelnode.qxw"'
    return web.Response(body=made.content, content_type=_XML, headers={"Content-Disposition": disposition})


def version_asked(call: Call) -> str:
    from node.tools.qlcplus.workspace import OLDEST, VERSIONS

    if (version := call.request.query.get("for_version", OLDEST)) not in VERSIONS:
        raise Refused("bad_request", "That for_version is not known.", f"Use one of {', '.join(VERSIONS)}.")
    return version
