"""A running node: its outputs, reception and web server, started, changed and stopped together."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from node.app.diagnosis import SAMPLE_S, Diagnosis, Figures, OutputFigures
from node.app.diagnosis.journal import Journal
from node.app.editor import Editor
from node.app.events import Events
from node.app.state import State
from node.app.uploads import Uploads
from node.base.errors import Refused
from node.engine.controls import Controls
from node.engine.engine import Engine
from node.engine.frames import Reader
from node.engine.live_output import LiveOutput
from node.engine.outputs import Outputs
from node.engine.test_pattern import TestPattern
from node.engine.timer import Timer
from node.services.discovery.responder import Discovery
from node.settings.encoding import Decoded
from node.settings.plan import Plan
from node.sources.network.presence import Presence
from node.sources.network.receiver import Receiver
from node.sources.network.server import Server
from outputs.findings import Finding

_IDENTIFY_S = 60
_log = logging.getLogger("pixelnode")


class Node:
    def __init__(self, plan: Plan, saved: Decoded, path: Path, state: State) -> None:
        self.plan, self.state = plan, state
        self.started_s = time.monotonic()
        self.editor = Editor(self, path, saved)
        self.controls = Controls(plan, lambda at: self.engine.sources.carries(at), lambda: self.stage.retrim())
        self.controls.master = state.master
        self.stage: Outputs = Outputs(plan, self.controls.trim_of)
        self.test_pattern = TestPattern()
        self.engine: Engine = Engine(plan.space, self._readers())
        self._timer = Timer(self.engine)
        self.receiver = Receiver(self.engine, plan.settings.inputs, self.started_s)
        self.discovery = Discovery(self)
        for rules in (self.receiver.artnet, self.receiver.ddp):
            rules.subscribers.append(self.discovery.request)
        self.server = Server(plan, self.receiver, self._timer)
        self.events = Events()
        self.uploads = Uploads()
        self._journal = Journal(self.events)
        self._diagnosis = Diagnosis(plan, self.receiver, self.started_s)

    @property
    def outputs(self) -> list[LiveOutput]:
        return self.stage.outputs

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        from node.services.web.server import WebServer

        async with AsyncExitStack() as stack:
            stack.enter_context(self.events.recording())
            self.presence = Presence(self.plan, self.server, self.receiver)
            self.watch = self.presence.watch
            self.web = WebServer(self)
            stack.callback(self.discovery.close)
            stack.callback(self._timer.stop)
            stack.push_async_callback(self.web.close)
            await self.web.start()
            # Ports first: a second node started by mistake must end before it touches the first one's wire.
            await stack.enter_async_context(self.presence.kept(self.web.follow))
            stack.enter_context(self.stage.playing())
            stack.callback(self.test_pattern.stop)
            if self.state.is_new:
                self.state.write()
            stack.push_async_callback(self.state.close)
            if self.state.blackout:
                _log.warning("Blackout is on, as it was left. Lift it in the web UI.")
            if self.state.master_percent < 100:
                _log.warning(
                    "The master is at %d%%, as it was left. Raise it in the web UI.", self.state.master_percent
                )
            self._review_later()
            stack.callback(lambda: self._next_review.cancel())
            yield

    async def apply(self, plan: Plan) -> None:
        """Everything on the frames' way changes between two packets."""
        now = time.monotonic()
        levels = self.engine.levels_in(plan.space, now)
        before, self.plan = self.plan.settings, plan
        self.test_pattern.stop()
        self.controls.replan(plan)
        self.stage.replan(plan, levels)
        self.engine.replan(plan.space, levels, self._readers(), now)
        self.receiver.replan(plan.settings.inputs, now)
        self._timer.follow()
        self._diagnosis.replan(plan, now)
        self.server.plan = plan
        self.presence.replan(plan)
        if (before.web.port, before.node.interface) != (plan.settings.web.port, plan.settings.node.interface):
            await self.web.move()

    def refuse_if_locked(self) -> None:
        if self.state.locked:
            raise Refused("locked", "The node is locked for a show.", "Lift the lock in its console first.")

    @property
    def identifying(self) -> bool:
        return self.test_pattern.pattern == "identify"

    def identify(self, on: bool) -> None:
        """Blinks every pixel, dimly, so that the node can be found in a rig. It stops by itself."""
        if on and not self.identifying:
            self.test_pattern.start("identify", dict(enumerate(self.outputs, 1)), _IDENTIFY_S, level_percent=25)
        elif self.identifying and not on:
            self.test_pattern.stop()

    def locate(self, on: bool) -> None:
        """Identify for someone with no code, which gives way to whatever an operator has set."""
        if not on or not (self.state.blackout or not self.state.master_percent or self.test_pattern.pattern):
            self.identify(on)

    def findings(self) -> list[Finding]:
        return [*(fault for output in self.outputs for fault in output.faults()), *self._findings(sample=False)]

    def review(self) -> None:
        """Logs what has come and gone. Devices log their own faults."""
        self._timer.sweep()
        self.receiver.sample()
        now = time.monotonic()
        self._journal.note_sources(self.receiver.senders, now)
        self._journal.note_findings(self._findings(sample=True), now)

    def _review_later(self) -> None:
        def review() -> None:
            self._review_later()
            self.review()

        self._next_review = asyncio.get_running_loop().call_later(SAMPLE_S, review)

    def _findings(self, sample: bool) -> list[Finding]:
        symptoms = self._diagnosis.findings(self._figures(), time.monotonic(), sample)
        refusals = (*self.uploads.findings(time.monotonic()), *self.editor.findings)
        found = (*self.presence.findings(), *symptoms, *refusals, *self.state.findings, *self.plan.warnings)
        return list(dict.fromkeys(found))

    def _figures(self) -> Figures:
        controls = self.controls
        outputs = [
            OutputFigures(each.plan, each.main.output.history(3), each.main.output.counts().scale)
            for each in self.outputs
            if not each.main.fault
        ]
        return Figures(
            outputs,
            sum(self.server.kernel_drops().values()),
            self.state.blackout,
            self.state.master_percent,
            controls.dimmer,
            dimmer_is_sent=controls.dimmer_is_sent,
            pattern=self.test_pattern.pattern,
        )

    def _readers(self) -> list[Reader]:
        # Controls first, so that a dimmer that shares a universe with pixels applies to the same frame.
        return [*self.controls.readers(), *(output.reader() for output in self.outputs)]
