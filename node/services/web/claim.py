"""The routes by which a new node gets its owner."""

import time

from node.base.answer import Answer
from node.base.errors import Refused
from node.services.web.claiming import Visitor
from node.services.web.routes import Access, Call, Error, route


class Claimable(Answer, frozen=True):
    seconds_left: int  # 0 if the asker cannot claim it
    why_not: Error | None


class Claimed(Answer, frozen=True):
    access_code: str


def visitor_of(call: Call) -> Visitor:
    if not (own := call.request.get_extra_info("sockname")):
        raise ConnectionResetError
    return Visitor(call.sender, own[0], call.request.headers)


@route("GET", "/api/v1/claim", gives=Claimable)
async def get_claim(call: Call) -> Claimable:
    """Whether the asker could claim the node now, and if not, why."""
    now = time.monotonic()
    try:
        await call.claim.admit(visitor_of(call), call.snapshot().interfaces, now)
    except Refused as why:
        return Claimable(seconds_left=0, why_not=Error(code=why.code, message=why.message, remedy=why.remedy))
    return Claimable(seconds_left=round(call.claim.ends_s - now), why_not=None)


@route("POST", "/api/v1/claim", access=Access.OPEN, gives=Claimed)
async def claim(call: Call) -> Claimed:
    """Gives a new node's access code, once, to an asker on its subnet, within 15 minutes of a start."""
    return Claimed(access_code=await call.claim.take(visitor_of(call), call.snapshot().interfaces, time.monotonic()))
