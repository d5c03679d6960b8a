"""The routes by which a spare takes the place of a node in a backup."""

import time
from dataclasses import replace
from ipaddress import IPv4Address

from pydantic import Field, ValidationError

from node.base.answer import Answer
from node.base.errors import Refused, UserError
from node.base.interfaces import interfaces
from node.services.web import bodies
from node.services.web.claim import visitor_of
from node.services.web.claiming import require_nearby
from node.services.web.fleet import network_of
from node.services.web.fleet_orders import apart, client_for, others
from node.services.web.routes import Access, Call, route
from node.settings.document import restored
from node.settings.encoding import Decoded
from node.tools.client import Client
from node.tools.fleet import spare
from node.tools.fleet.archive import Saved
from node.tools.fleet.orders import problem_of

MAX_BYTES = 4 << 20  # the largest settings as a JSON string, and the names of the files
_PATIENCE_S = 20.0
_HERE, _CLAIMING = "/api/v1/fleet/restore/here", "/api/v1/claim/restore"


class Restore(Answer, frozen=True):
    node: Saved  # one of those that /api/v1/fleet/backup/contents gives
    address: str = Field(default="", max_length=21)  # the spare's, as /api/v1/fleet gives it
    code: str | None = Field(default=None, max_length=100)  # the spare's; null claims a new one


@route("PUT", "/api/v1/fleet/restore", access=Access.CODE, takes=Restore, gives=spare.Restored, streams=True)
async def restore_there(call: Call) -> spare.Restored:
    """Gives the spare at `address` the settings and the name of `node`. With no `code`, it claims a new spare."""
    body = await _body(call)
    client = client_for(body.address, body.code, (await others(call)).get(body.address))
    if not isinstance(client, Client):
        raise Refused(client.code, f"Nothing was sent to the spare. {client.message}", client.remedy)
    if not body.code:
        _require_beside(call, client)
    try:
        return await apart(lambda: _send(body.node, replace(client, timeout_s=_PATIENCE_S)))
    finally:
        call.fleet.expire()


@route("PUT", _HERE, takes=Restore, gives=spare.Restored, streams=True)
async def restore_here(call: Call) -> spare.Restored:
    """Gives this node the settings and the name of `node`, and says which of its files are missing."""
    return await _take_over(call, is_claim=False)


@route("PUT", _CLAIMING, access=Access.OPEN, takes=Restore, gives=spare.Restored, streams=True)
async def claim_and_restore(call: Call) -> spare.Restored:
    """Claims a new node and restores `node` to it. Settings that it refuses leave it unclaimed."""
    await call.claim.admit(visitor_of(call), call.snapshot().interfaces, time.monotonic())
    return await _take_over(call, is_claim=True)


async def _body(call: Call) -> Restore:
    remedy = "Send one of the nodes that /api/v1/fleet/backup/contents gives."
    too_large = Refused("too_large", f"The body is over {MAX_BYTES >> 20} MiB.", remedy)
    content = await bodies.whole(call.request, MAX_BYTES, too_large)
    try:
        return await apart(lambda: Restore.model_validate_json(content))
    except ValidationError:
        raise Refused("bad_request", "The body holds no node of a backup.", remedy) from None


async def _take_over(call: Call, is_claim: bool) -> spare.Restored:
    visitor, saved, before = visitor_of(call), (await _body(call)).node, call.snapshot()
    text, notes = await apart(lambda: spare.fitted(saved, before.plan.settings, [each.name for each in interfaces()]))
    plan, consequences, _ = await call.commands.check_settings(lambda own: restored(own, text))
    files = await before.library.files()
    code = await call.claim.take(visitor, before.interfaces, time.monotonic()) if is_claim else None
    try:
        await call.commands.restore_settings(Decoded(text), call.sender, "*")
    except UserError as error:
        if not code:
            raise
        raise Refused("not_saved", str(error), f"It is claimed now, and its access code is {code}.") from None
    absent = (f"{each.message} {each.remedy}" for each in consequences.warnings if each.code == "device_absent")
    return spare.Restored(
        name=plan.name,
        web_port=plan.settings.web.port,
        access_code=code,
        lacks=spare.lacking(saved, [each.name for each in files.sequences] + [each.name for each in files.audio]),
        notes=[*absent, *spare.chores(saved, visitor.arrived_at, plan.settings), *notes],
    )


def _require_beside(call: Call, client: Client) -> None:
    """The spare sees only this node, so this node must see to it that the asker could claim the spare too."""
    require_nearby(visitor_of(call), call.snapshot().interfaces)
    network = network_of(call)
    if not (network and IPv4Address(client.host) in network and IPv4Address(call.sender) in network):
        raise Refused("not_nearby", "You are not on the spare's subnet.", "Join its network, and try again.")


def _send(saved: Saved, client: Client) -> spare.Restored:
    path, body = _HERE if client.access_code else _CLAIMING, Restore(node=saved).model_dump_json().encode()
    try:
        return spare.Restored.model_validate_json(client.content("PUT", path, body))
    except Refused as refused:
        # Not under the spare's own code, which the asker would take for this node's.
        problem = problem_of(refused)
        raise Refused("spare_refuses", f"The spare refuses. {problem.message}", problem.remedy) from None
    except (UserError, ValidationError):
        remedy = "Check its power and its cable. Then look in the list whether it has taken the settings."
        raise Refused("no_answer", "The spare does not answer.", remedy) from None
