"""A running node: its outputs, reception and web server, started and stopped together."""

import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from node.controls import Controls
from node.discovery.responder import Discovery
from node.live_output import live_outputs, playing
from node.network.presence import Presence
from node.network.server import Server
from node.plan import Plan
from node.reception.receiver import Receiver
from node.takeover import Takeover
from outputs.findings import Finding

_IDENTIFY_S = 60


class Node:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.started_s = time.monotonic()
        self.outputs = live_outputs(plan)
        self.players = [player for output in self.outputs for player in output.players]
        self.controls = Controls(plan, self.outputs, lambda channel: self.receiver.sources.carries(channel))
        self.receiver: Receiver = Receiver(plan, [*self.controls.readers(), *(each.reader() for each in self.outputs)])
        self.controls.apply()
        self.takeover = Takeover()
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
            stack.enter_context(playing(self.outputs))
            stack.callback(self.takeover.stop)
            yield

    @property
    def identifying(self) -> bool:
        return self.takeover.pattern == "identify"

    def identify(self, on: bool) -> None:
        """Blinks every pixel, dimly, so that the node can be found in a rig. It stops by itself."""
        if on and not self.identifying:
            self.takeover.start("identify", dict(enumerate(self.outputs, 1)), _IDENTIFY_S, level_percent=25)
        elif self.identifying and not on:
            self.takeover.stop()

    def findings(self) -> list[Finding]:
        found = [fault for output in self.outputs for fault in output.faults()]
        found += self.presence.findings()
        return list(dict.fromkeys(found + self.plan.warnings))
