"""The routes for files about all nodes: the backup and the QLC+ workspace. They send no code to any node."""

import asyncio
from base64 import b64encode
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from ipaddress import IPv4Address

from node.base.answer import Answer
from node.base.errors import Refused
from node.services.web import bodies
from node.services.web.fleet import network_of
from node.services.web.fleet_orders import apart
from node.services.web.qlcplus import version_asked
from node.services.web.routes import Access, Call, route
from node.tools.fleet import archive
from node.tools.fleet.orders import Outcome
from node.tools.fleet.roll import Member

_ZIP = "application/zip"
_working = asyncio.Lock()


class Download(Answer, frozen=True):
    base64: str  # the file; empty if no node is in it
    notes: list[str]
    nodes: list[Outcome]


@route("POST", "/api/v1/fleet/backup", access=Access.CODE, gives=Download)
async def back_up(call: Call) -> Download:
    """Every listed node's settings as one ZIP file, and which nodes are not in it."""
    network = network_of(call)
    async with _one_at_a_time():
        members = await _members(call)
        content, outcomes = await apart(lambda: archive.pack(members, network))
    return Download(base64=b64encode(content).decode(), notes=[archive.WHAT_IS_HELD], nodes=outcomes)


@route("POST", "/api/v1/fleet/backup/contents", access=Access.CODE, takes=_ZIP, gives=archive.Contents, streams=True)
async def read_backup(call: Call) -> archive.Contents:
    """The nodes in such a file, each with its settings. It changes nothing."""
    async with _one_at_a_time():
        content = await bodies.whole(call.request, archive.MAX_BYTES, archive.too_large())
        return await apart(lambda: archive.unpack(content))


@route("POST", "/api/v1/fleet/qlcplus", access=Access.CODE, gives=Download)
async def write_workspace(call: Call) -> Download:
    """One QLC+ workspace for every listed node, for the computer that asks. It takes `?for_version=`."""
    from node.tools.fleet.workspace import fleet_workspace  # most runs never need it

    if not call.request.remote:
        raise ConnectionResetError
    version, sender, network = version_asked(call), IPv4Address(call.sender), network_of(call)
    async with _one_at_a_time():
        members = await _members(call)
        made, outcomes = await apart(lambda: fleet_workspace(members, sender, version, network))
    content, warnings = (made.content, made.warnings) if made else (b"", [])
    return Download(base64=b64encode(content).decode(), notes=list(map(str, warnings)), nodes=outcomes)


@asynccontextmanager
async def _one_at_a_time() -> AsyncIterator[None]:
    if _working.locked():
        raise Refused("busy", "The node is busy with a backup or a workspace.", "Try again in a moment.")
    async with _working:
        yield


async def _members(call: Call) -> list[Member]:
    members, _ = await call.fleet.roll()
    if not members:
        raise Refused(
            "no_such_node", "No node is announced, not even this one.", "Switch Announce on, in this node's Settings."
        )
    return members
