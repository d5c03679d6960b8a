"""The kernel's timer, on the node's kind of event loop."""

import asyncio
import math
from time import monotonic

import uvloop

from node.sources.shows.alarm import Alarm


def test_it_rings_once_for_its_last_setting_and_is_never_early():
    async def wait():
        rings = asyncio.Queue()

        def ring():
            alarm.set(math.inf)
            rings.put_nowait(monotonic())

        alarm = Alarm(ring)
        for wait_s in (-1, 0, 0.0004, 0.0014, 0.0054):
            alarm.set(0)
            due_s = monotonic() + wait_s
            alarm.set(wait_s)
            assert await asyncio.wait_for(rings.get(), 30) >= due_s
        await asyncio.sleep(0.01)
        alarm.close()
        assert rings.empty()

    uvloop.run(wait())
