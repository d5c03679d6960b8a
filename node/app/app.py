"""A running node as its services know it: commands, snapshots, and word of changes and packets."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager
from pathlib import Path
from time import monotonic

from node.app.changes import Change
from node.app.commands import Commands
from node.app.diagnosis import SAMPLE_S, diagnose
from node.app.diagnosis.journal import Journal
from node.app.editor import Editor
from node.app.node import Node
from node.app.readers import Readers
from node.app.snapshot import Finder, Snapshot
from node.app.state import State
from node.engine.timer import Timer
from node.settings.encoding import Decoded
from node.settings.plan import Plan
from node.sources.network.presence import OnPacket, Port, Presence
from node.sources.network.senders import Peer
from node.sources.network.server import Server
from outputs.findings import Finding

_log = logging.getLogger("pixelnode")


class App:
    """Make it on the event loop, and use it only there."""

    def __init__(self, plan: Plan, saved: Decoded, path: Path, state: State) -> None:
        self._node = node = Node(plan, saved, path, state, monotonic())
        self._timer = Timer(node.engine)
        node.on_deadline = self._timer.follow
        node.shows.player.watchers.append(lambda: node.publish(Change.PLAYBACK))
        server = Server(plan, node.receiver, self._timer)
        self._presence = Presence(plan, server, node.receiver, lambda: node.publish(Change.INTERFACES))
        self._presence.on_fpp_port = lambda: node.publish(Change.FPP_PORT)
        self._editor = Editor(node, self._apply)
        self._journal = Journal(node.events)
        self._finders: list[Finder] = []
        self.commands = Commands(node, self._editor)

    def snapshot(self) -> Snapshot:
        return Snapshot(self._node, self._presence, self._findings, monotonic())

    def subscribe(self, on_change: Callable[[], object], *changes: Change) -> None:
        """It is called as soon as one of `changes` has happened, whoever caused it, and must not block."""
        self._node.subscribers.append((changes, on_change))

    def subscribe_to_packets(self, port: Port, on_packet: OnPacket) -> None:
        """To those that are neither levels nor sync."""
        self._presence.subscribe(port, on_packet)

    def send(self, port: Port, datagram: bytes, peer: Peer) -> None:
        """From one of the node's own UDP ports."""
        self._presence.send(port, datagram, peer)

    def add_findings(self, finder: Finder) -> None:
        """A service's own, which are then shown and logged like all others."""
        self._finders.append(finder)

    def set_other_readers(self, ask: Callable[[], Readers]) -> None:
        """How the diagnosis learns what other nodes read. It must not block."""
        self._node.other_readers = ask

    @asynccontextmanager
    async def running(self, *services: AbstractAsyncContextManager[object]) -> AsyncIterator[None]:
        node, state = self._node, self._node.state
        async with AsyncExitStack() as stack:
            stack.enter_context(node.events.recording())
            stack.callback(self._timer.stop)
            stack.callback(self._presence.close)
            # Ports first: a second node started by mistake must end before it touches the first one's wire.
            for each in (*services, self._presence.kept()):
                await stack.enter_async_context(each)
            stack.enter_context(node.outputs.playing())
            stack.callback(node.test_pattern.stop)
            await stack.enter_async_context(node.shows.running(self._presence))
            if state.is_new:
                state.write()
            stack.push_async_callback(state.close)
            if state.blackout:
                _log.warning("Blackout is on, as it was left. Lift it in the web UI.")
            if state.master_percent < 100:
                _log.warning("The master is at %d%%, as it was left. Raise it in the web UI.", state.master_percent)
            self._review_later(0)
            stack.callback(lambda: self._next_review.cancel())
            yield

    def _apply(self, plan: Plan) -> None:
        self._node.replan(plan, monotonic())
        self._timer.follow()
        self._presence.replan(plan)
        self._node.publish(Change.SETTINGS)

    def _review_later(self, delay_s: float) -> None:
        self._next_review = asyncio.get_running_loop().call_later(delay_s, self._review)

    def _review(self) -> None:
        """Logs what has come and gone. Devices log their own faults."""
        self._review_later(SAMPLE_S)
        self._timer.sweep()
        self._node.receiver.sample()
        snapshot = self.snapshot()
        snapshot.memory.sample(snapshot.senders, sum(snapshot.kernel_drops.values()), snapshot.now)
        self._journal.note_sources(snapshot.senders, snapshot.now)
        self._journal.note_findings(self._findings(snapshot), snapshot.now)

    def _findings(self, snapshot: Snapshot) -> list[Finding]:
        node = self._node
        found = (
            *self._presence.findings(),
            *(finding for finder in self._finders for finding in finder(snapshot)),
            *diagnose(snapshot),
            *node.shows.findings(snapshot.now),
            *node.uploads.findings(snapshot.now),
            *self._editor.findings,
            *node.state.findings,
            *node.plan.warnings,
        )
        return list(dict.fromkeys(found))
