"""A running node: its outputs, reception and web server, started and stopped together."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from node.discovery.responder import Discovery
from node.live_output import LiveOutput
from node.network.presence import Presence
from node.network.server import Server
from node.plan import Plan
from node.reception.receiver import Receiver
from node.takeover import blink, take_over
from outputs.findings import Finding

_IDENTIFY_S = 60
_STOP_S = 2.0  # for the last frames to leave


class Node:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.started_s = time.monotonic()
        self.outputs = [LiveOutput(each) for each in plan.outputs]
        self.players = [player for output in self.outputs for player in output.players]
        self.receiver = Receiver(plan, [output.reader() for output in self.outputs])
        self._identifying: asyncio.Task[None] | None = None
        self.discovery = Discovery(self)
        self.receiver.artnet.on_request = self.receiver.ddp.on_request = self.discovery.request
        self.server = Server(plan, self.receiver)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        from node.web.server import WebServer

        async with AsyncExitStack() as stack:
            self.presence = Presence(self.plan, self.server, self.receiver.sources)
            self.watch = self.presence.watch
            self.web = WebServer(self)
            stack.callback(self.discovery.close)
            stack.push_async_callback(self.web.close)
            await self.web.start()
            # Ports first: a second node started by mistake must end before it touches the first one's wire.
            await stack.enter_async_context(self.presence.kept(self.web.follow))
            for player in self.players:
                player.start()
            stack.callback(self._stop_players)
            yield

    @property
    def identifying(self) -> bool:
        return self._identifying is not None and not self._identifying.done()

    def identify(self, on: bool) -> None:
        """Blinks every pixel, so that the node can be found in a rig. It stops by itself."""
        if on and not self.identifying:
            self._identifying = asyncio.create_task(take_over(self.outputs, blink, _IDENTIFY_S))
        elif not on and self._identifying:
            self._identifying.cancel()
            self._identifying = None

    def findings(self) -> list[Finding]:
        found = [fault for output in self.outputs for fault in output.faults()]
        found += self.presence.findings()
        return list(dict.fromkeys(found + self.plan.warnings))

    def _stop_players(self) -> None:
        for player in self.players:
            player.stop()
        deadline_s = time.monotonic() + _STOP_S
        for player in self.players:
            player.join(max(0, deadline_s - time.monotonic()))
