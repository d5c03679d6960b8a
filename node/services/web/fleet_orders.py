"""The routes that act on all nodes at once.

Each needs this node's code. Another node is sent only the code that the asker gives for its address, and only if it is
in this node's list.
"""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Annotated, TypeVar

from node.app.commands import Master
from node.app.playback import Play
from node.base.answer import Answer
from node.base.errors import Refused
from node.services.web.fleet import network_of
from node.services.web.routes import Access, Call, Done, route
from node.settings.kinds import Many, Switch, Text
from node.settings.show_model import ShowName
from node.settings.table import Table, setting
from node.tools.client import Client
from node.tools.fleet import orders
from node.tools.fleet.listing import MAX_NODES
from node.tools.fleet.orders import Order, Outcome
from node.tools.fleet.roll import Member, silence
from node.tools.fleet.summary import Remark

_NOT_LISTED = Remark(code="no_such_node", message="It is no longer announced.", remedy="Check its power and its cable.")
_NOT_CONFIRMED = Remark(
    code="not_confirmed", message="It is not confirmed, so it was not asked.", remedy="Confirm it with its access code."
)
T = TypeVar("T")


class Confirmed(Table, frozen=True):
    address: Annotated[str, Text(21)] = setting("The node's, as /api/v1/fleet gives it.")
    code: Annotated[str, Text(100)] = setting("Its access code.")


class ForAll(Table, frozen=True):
    nodes: Annotated[tuple[Confirmed, ...], Many(MAX_NODES)] = setting("The other nodes to ask. Default: none.", ())


class ToggleAll(ForAll, frozen=True):
    on: Switch = setting("True or false.")


class SceneForAll(ForAll, frozen=True):
    name: ShowName | None = setting("The scene. Without one, each node goes back to its schedule.", None)


class Forget(Table, frozen=True):
    id: Annotated[str, Text(255)] = setting("Of the node to forget, as /api/v1/fleet gives it.")


class ForgetForAll(Forget, ForAll, frozen=True):
    pass


class Outcomes(Answer, frozen=True):
    nodes: list[Outcome]  # this node first


@route("PUT", "/api/v1/fleet/blackout", access=Access.CODE, takes=ToggleAll, gives=Outcomes)
async def blackout_all(call: Call) -> Outcomes:
    """Sets or lifts the blackout here and on `nodes`, each an `address` and its `code`. Gives each one's outcome."""
    body = await call.body(ToggleAll)
    here = partial(call.commands.set_master, Master(blackout=body.on), call.sender)
    return await _for_all(call, body, orders.blackout(body.on), here)


@route("PUT", "/api/v1/fleet/lock", access=Access.CODE, takes=ToggleAll, gives=Outcomes)
async def lock_all(call: Call) -> Outcomes:
    """Sets or lifts the show lock, here and on `nodes`."""
    body = await call.body(ToggleAll)
    return await _for_all(call, body, orders.lock(body.on), partial(call.commands.set_lock, body.on, call.sender))


@route("PUT", "/api/v1/fleet/scene", access=Access.CODE, takes=SceneForAll, gives=Outcomes)
async def scene_for_all(call: Call) -> Outcomes:
    """Plays the scene of that name, here and on `nodes`. With no name, each goes back to its schedule."""
    body, playback = await call.body(SceneForAll), call.commands.playback
    here = partial(playback.play, Play(name=body.name)) if body.name else playback.resume_schedule
    return await _for_all(call, body, orders.scene(body.name), lambda: here(call.sender))


@route("PUT", "/api/v1/fleet/forget", access=Access.CODE, takes=ForgetForAll, gives=Outcomes)
async def forget(call: Call) -> Outcomes:
    """Takes a node off the list, here and on `nodes`, until it announces itself again."""
    body = await call.body(ForgetForAll)
    call.fleet.forget(body.id)
    return await _for_all(call, body, orders.forget(body.id), but=body.id)


@route("PUT", "/api/v1/fleet/forget/here", access=Access.CODE, takes=Forget, gives=Done)
async def forget_here(call: Call) -> Done:
    """Takes a node off this node's list alone, and asks no other."""
    call.fleet.forget((await call.body(Forget)).id)
    return Done(ok=True)


@route("POST", "/api/v1/fleet/access", access=Access.CODE, takes=ForAll, gives=Outcomes)
async def try_codes(call: Call) -> Outcomes:
    """Tries the code of each of `nodes`, and changes nothing."""
    return await _for_all(call, await call.body(ForAll), orders.TRY_CODE)


async def others(call: Call) -> dict[str, Member]:
    """By the address that the asker was shown. It does not wait for a new roll call."""
    members, _ = await call.fleet.roll.latest()
    network, own = network_of(call), call.fleet.own_service_name
    return {each.listing.place_in(network): each for each in members if each.listing.service_name != own}


def client_for(address: str, code: str | None, member: Member | None) -> Client | Remark:
    """To the address that the user saw, and not to another that was announced with it."""
    if not member:
        return _NOT_LISTED
    if not member.listing.is_attached:
        return silence(member.listing)
    return replace(Client.at(address), access_code=code, timeout_s=orders.PATIENCE_S, most_mib=4)


async def apart(job: Callable[[], T]) -> T:
    """In a thread of its own: a blackout must not queue, and other nodes must not hold the threads that save."""
    pool = ThreadPoolExecutor(1, "fleet")
    try:
        return await asyncio.get_running_loop().run_in_executor(pool, job)
    finally:
        pool.shutdown(wait=False)


async def _for_all(
    call: Call, body: ForAll, order: Order, here: Callable[[], Awaitable[None]] | None = None, but: str | None = None
) -> Outcomes:
    """`but` is the id of a node to pass over."""

    async def at_this_node() -> Outcome:
        name = call.snapshot().plan.name
        try:
            if here:
                await here()
        except Refused as refused:
            return Outcome(name=name, address="", problem=orders.problem_of(refused))
        return Outcome(name=name, address="", problem=None)

    async def at_the_others() -> list[Outcome]:
        members, given = await others(call), {each.address: each.code for each in body.nodes}

        def at(address: str) -> Outcome:
            member = members.get(address)
            if address in given:
                client = client_for(address, given[address], member)
                problem = orders.give(order, client) if isinstance(client, Client) else client
            else:
                problem = silence(member.listing) if member and not member.summary else _NOT_CONFIRMED
            return Outcome(name=member.name if member else address, address=address, problem=problem)

        asked = [each for each in members | given if each not in members or members[each].listing.service_name != but]
        return await apart(partial(orders.at_once, at, asked))

    own, theirs = await asyncio.gather(at_this_node(), at_the_others())
    if here:
        call.fleet.roll.expire()
    return Outcomes(nodes=[own, *theirs])
