"""The route that lists the machine's devices."""

import asyncio
import math
from time import monotonic

from node.base.errors import Refused
from node.services.web.routes import Call, route
from node.settings.plan import Plan
from node.tools.ports import Ports, ports

FRESH_S = 2.0
PATIENCE_S = 4.0


class Listing:
    """Anyone may ask, and USB may hang, so there is one look at a time, and it serves for a while."""

    def __init__(self) -> None:
        self._look: asyncio.Task[Ports] | None = None
        self._plan_id, self._at_s = 0, -math.inf

    async def of(self, plan: Plan) -> Ports:
        is_old = id(plan) != self._plan_id or monotonic() - self._at_s > FRESH_S
        if not self._look or (self._look.done() and is_old):
            self._look, self._plan_id = asyncio.create_task(self._list(plan)), id(plan)
        try:
            return await asyncio.wait_for(asyncio.shield(self._look), PATIENCE_S)
        except TimeoutError:
            remedy = "Try again. If it goes on, unplug the USB devices one by one."
            raise Refused("busy", "The node's devices are slow to answer.", remedy) from None

    async def _list(self, plan: Plan) -> Ports:
        try:
            return await asyncio.to_thread(ports, plan)
        finally:
            self._at_s = monotonic()


_listing = Listing()


@route("GET", "/api/v1/devices", gives=Ports)
async def get_devices(call: Call) -> Ports:
    """What outputs can be plugged into, as it was at most 2 s ago: header pins, what uses them, and what is off."""
    return await _listing.of(call.snapshot().plan)
