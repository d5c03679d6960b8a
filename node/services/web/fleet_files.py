"""The routes for files about all nodes: the backup, a restore from it, and the QLC+ workspace."""

import asyncio
from base64 import b64encode
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from ipaddress import IPv4Address
from typing import Annotated

from node.base.answer import Answer
from node.base.errors import Refused, UserError
from node.services.web import bodies
from node.services.web.fleet import network_of
from node.services.web.fleet_orders import Confirmed, apart, client_for, others
from node.services.web.qlcplus import version_asked
from node.services.web.routes import Access, Call, route
from node.settings.encoding import Decoded
from node.settings.kinds import Otherwise
from node.settings.problems import BadSettings
from node.settings.table import Table, setting
from node.tools.client import Client
from node.tools.fleet import archive, spare
from node.tools.fleet.orders import Outcome, problem_of
from node.tools.fleet.roll import Member

_working = asyncio.Lock()


class Download(Answer, frozen=True):
    base64: str  # the file; empty if no node is in it
    notes: list[str]
    nodes: list[Outcome]


class Restore(Table, frozen=True):
    node: Annotated[
        archive.Saved, Otherwise("This is no node of a backup.", "Send one that /api/v1/fleet/backup/contents gives.")
    ] = setting("Whose settings the spare takes.")
    spare: Confirmed | None = setting("The spare. Default: this node.", None)


@route("POST", "/api/v1/fleet/backup", access=Access.CODE, gives=Download)
async def back_up(call: Call) -> Download:
    """Every listed node's settings as one ZIP file, and which nodes are not in it. It sends them no code."""
    async with _one_at_a_time():
        members = await _members(call)
        content, outcomes = await apart(lambda: archive.pack(members))
    return Download(base64=b64encode(content).decode(), notes=[archive.NOT_HELD], nodes=outcomes)


@route(
    "POST",
    "/api/v1/fleet/backup/contents",
    access=Access.CODE,
    takes="application/zip",
    gives=archive.Contents,
    streams=True,
)
async def read_backup(call: Call) -> archive.Contents:
    """The nodes in such a file, each with its settings. It changes nothing."""
    if (call.request.content_length or 0) > archive.MAX_BYTES:
        raise archive.too_large()
    async with _one_at_a_time():
        content = bytearray()
        async for piece in bodies.pieces(call.request):
            content += piece
            if len(content) > archive.MAX_BYTES:
                raise archive.too_large()
        return await apart(lambda: archive.unpack(bytes(content)))


@route("PUT", "/api/v1/fleet/restore", access=Access.CODE, takes=Restore, gives=spare.Restored)
async def restore(call: Call) -> spare.Restored:
    """Gives a spare the settings and the name of one of those nodes, and says which of its files the spare lacks."""
    body = await call.body(Restore)
    async with _one_at_a_time():
        restored = await (_restore_there(call, body.node, body.spare) if body.spare else _restore_here(call, body.node))
    call.fleet.roll.expire()
    return restored


@route("POST", "/api/v1/fleet/qlcplus", access=Access.CODE, gives=Download)
async def write_workspace(call: Call) -> Download:
    """One QLC+ workspace for every listed node, for the computer that asks. It takes `?for_version=`."""
    from node.tools.fleet.workspace import fleet_workspace  # most runs never need it

    version, sender, network = version_asked(call), IPv4Address(call.sender), network_of(call)
    async with _one_at_a_time():
        members = await _members(call)
        made, outcomes = await apart(lambda: fleet_workspace(members, sender, version, network))
    content, warnings = (made.content, made.warnings) if made else (b"", [])
    return Download(base64=b64encode(content).decode(), notes=list(map(str, warnings)), nodes=outcomes)


@asynccontextmanager
async def _one_at_a_time() -> AsyncIterator[None]:
    if _working.locked():
        raise Refused("busy", "A backup, a restore or a workspace is under way.", "Try again in a moment.")
    async with _working:
        yield


async def _members(call: Call) -> list[Member]:
    members, _ = await call.fleet.roll()
    if not members:
        raise Refused("no_such_node", "No node is announced, not even this one.", "Check node.announce in Settings.")
    return members


async def _restore_here(call: Call, saved: archive.Saved) -> spare.Restored:
    text = await apart(lambda: spare.settings_for_spare(saved))
    host, *_ = call.request.get_extra_info("sockname") or ("this node",)
    await call.commands.restore_settings(Decoded(text), call.sender, "*")
    files = await call.snapshot().library.files()
    names = [each.name for each in files.sequences] + [each.name for each in files.audio]
    return await apart(lambda: spare.outcome(saved, host, names))


async def _restore_there(call: Call, saved: archive.Saved, confirmed: Confirmed) -> spare.Restored:
    client = client_for(confirmed, (await others(call)).get(confirmed.address))
    if not isinstance(client, Client):
        raise Refused(client.code, f"Nothing was sent to {confirmed.address}. {client.message}", client.remedy)
    try:
        return await apart(lambda: spare.restore(saved, replace(client, timeout_s=10)))
    except BadSettings:
        raise
    except Refused as refused:
        # Not under its own code, which the asker would take for this node's.
        code = "spare_wrong_code" if refused.code == "wrong_code" else "spare_refuses"
        raise Refused(code, refused.message, refused.remedy) from None
    except UserError as error:
        remedy = f"{problem_of(error).remedy} Then look whether it has taken the settings."
        raise Refused("no_answer", "The spare does not answer.", remedy) from None
