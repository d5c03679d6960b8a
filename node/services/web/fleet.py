"""The routes about all nodes on the network."""

import asyncio
import secrets
from dataclasses import replace
from ipaddress import IPv4Network
from typing import Annotated

from pydantic import RootModel

from node.base.answer import Answer
from node.base.errors import Refused, UserError
from node.base.product import VERSION
from node.services.web.act import Toggle
from node.services.web.routes import Access, Call, Done, route
from node.settings.kinds import Text
from node.settings.table import setting
from node.tools.client import Client
from node.tools.fleet.roll import Roll, report
from node.tools.fleet.summary import WITH_UNIVERSES, Remark, Summary, parts_of

_MOST_BODY_BYTES = 1024  # any code gets this far, and a megabyte of unknown keys would hold up the show
_RUN_ID = secrets.token_hex(8)
_relaying = asyncio.Lock()


class Identify(Toggle, frozen=True):
    address: Annotated[str, Text(21)] = setting("The node's, as /api/v1/fleet gives it.")


class Target(Answer, frozen=True):
    targets: list[str]
    labels: dict[str, str]


Targets = RootModel[list[Target]]


@route("GET", "/api/v1/summary", gives=Summary)
async def get_summary(call: Call) -> Summary:
    """What other nodes ask: health, the slowest output's frame rate, findings, and the channels that are patched."""
    snapshot = call.snapshot()
    plan, inputs = snapshot.plan, snapshot.plan.settings.inputs
    return Summary(
        run_id=_RUN_ID,
        name=plan.name,
        version=VERSION,
        health=snapshot.health[0],
        fps=min(output.counts.fps for output in snapshot.outputs),
        outputs=len(plan.outputs),
        pixels=sum(output.pixels for output in plan.outputs),
        locked=snapshot.locked,
        blackout=snapshot.blackout,
        unclaimed=call.claim.is_open,
        playing=snapshot.playback.name if snapshot.playback else "",
        scenes=[scene.name for scene in plan.settings.scenes],
        identifying=snapshot.identifying,
        protocols=[sender.protocol for sender in snapshot.senders if sender.streams],
        findings=list(map(Remark.model_validate, snapshot.findings)),
        patch={each: parts_of(plan, each) for each in WITH_UNIVERSES if getattr(inputs, each).enabled},
    )


@route("GET", "/api/v1/fleet", gives=Roll)
async def get_fleet(call: Call) -> Roll:
    """Every node that is announced, with its health, and warnings of names and channels that are used twice."""
    members, warnings = await call.fleet.roll()
    return report(members, warnings, call.fleet.own_service_name, network_of(call))


@route("GET", "/api/v1/fleet/targets", gives=Targets)
async def get_targets(call: Call) -> Targets:
    """Those nodes as a list for Prometheus's HTTP service discovery."""
    listings, network = await call.fleet.listings(), network_of(call)
    reachable = (each for each in listings if each.address and each.is_attached)
    return Targets([Target(targets=[each.place_in(network)], labels={"node": each.name}) for each in reachable])


@route("PUT", "/api/v1/fleet/identify", access=Access.RELAYED, takes=Identify, gives=Done)
async def identify_other(call: Call) -> Done:
    """Blinks the pixels of one of those nodes."""
    if len(await call.request.read()) > _MOST_BODY_BYTES:
        raise Refused("bad_request", f"The body is over {_MOST_BODY_BYTES} bytes.", "Send only `address` and `on`.")
    body = await call.body(Identify)
    listings = {each.place_in(network_of(call)): each for each in await call.fleet.listings()}
    if not (listing := listings.get(body.address)) or not listing.is_attached:
        raise Refused("no_such_node", "No node is announced at that address.", "Choose one from /api/v1/fleet.")
    if _relaying.locked():  # so that it cannot take the threads that save the settings
        raise Refused("busy", "Another node is being asked.", "Try again in a moment.")
    # To the address that the user saw, and not to another that was announced with it.
    client = replace(Client.at(body.address), access_code=call.access_code, timeout_s=2)
    try:
        async with _relaying:
            await asyncio.to_thread(client.request, "PUT", "/api/v1/identify", {"on": body.on})
    except Refused:
        raise
    except UserError:
        raise Refused("no_answer", f"{listing.name} does not answer.", "Check its power and its cable.") from None
    return Done(ok=True)


def network_of(call: Call) -> IPv4Network | None:
    """The one by which the request came."""
    here, *_ = call.request.get_extra_info("sockname") or ("",)
    own = (address for interface in call.snapshot().interfaces for address in interface.addresses)
    return next((each.network for each in own if str(each.ip) == here), None)
