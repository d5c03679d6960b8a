"""Serves RDM requests one at a time, so that a GET sees the SET before it. Consoles take turns.

Replies are spaced out and not rationed: a console that waits for each one never loses any.
"""

import asyncio
import math
from collections import deque
from collections.abc import Callable, Iterator
from time import monotonic

from node.app.app import App
from node.app.snapshot import Snapshot
from node.base.errors import Refused, UserError
from node.services.discovery.artnet import Binds
from node.services.discovery.rdm.parameters import Asked, answer
from node.sources.network.senders import Peer
from outputs.findings import Finding
from protocols.rdm import Nack, Request, TodRequest, build_reply, build_table

GAP_S = 0.0025  # after each datagram, and each request that earns none
MAX_ASKERS, MAX_WAITING = 32, 512  # the second is for each of the first
PATIENCE_S = 2.0  # a console has given up by then, and must not be obeyed later
_FINDING_S = 60.0


class RdmResponder:
    def __init__(self, app: App, binds: Callable[[], Binds]) -> None:
        self._app, self._binds, self._commands = app, binds, app.commands.rdm
        self._waiting: dict[str, deque[tuple[Request | TodRequest, Peer, float]]] = {}
        self._serving: asyncio.Task[None] | None = None
        self._refusals: list[Finding] = []
        self._refused_s = -math.inf
        app.add_findings(self._findings)

    def request(self, request: Request | TodRequest, peer: Peer, now: float) -> None:
        if peer[0] in self._waiting or len(self._waiting) < MAX_ASKERS:
            self._waiting.setdefault(peer[0], deque(maxlen=MAX_WAITING)).append((request, peer, now))
        if not self._serving or self._serving.done():
            self._serving = asyncio.create_task(self._serve())

    async def close(self) -> None:
        if self._serving:
            self._serving.cancel()
        await self._commands.close()

    async def _serve(self) -> None:
        while self._waiting:
            queue = self._waiting.pop(address := next(iter(self._waiting)))
            while len(queue) > 1 and monotonic() - queue[0][2] > PATIENCE_S:
                queue.popleft()
            request, peer, asked_s = queue.popleft()
            if queue:
                self._waiting[address] = queue
            if monotonic() - asked_s <= PATIENCE_S:
                replies = self._tables(request) if isinstance(request, TodRequest) else await self._obey(request, peer)
                await self._send(replies, peer)

    async def _send(self, replies: list[bytes], peer: Peer) -> None:
        address, own_port, interface = peer
        # As for ArtPoll: an asker on another port may be listening only there.
        ports = dict.fromkeys((self._app.snapshot().plan.settings.inputs.artnet.port, own_port))
        for reply in replies:
            for port in ports:
                self._app.send("artnet", reply, (address, port, interface))
                await asyncio.sleep(GAP_S)
        if not replies:
            await asyncio.sleep(GAP_S)

    def _tables(self, request: TodRequest) -> list[bytes]:
        """An empty one too, for a universe in which no output starts: a console would wait seconds for it."""
        binds, tables = self._binds(), []
        for universe in (each for each in request.universes if each in binds.plan.space.numbered["artnet"]):
            bind_index = next(iter(binds.holding(range(universe, universe + 1))), 0)
            port = binds.groups[bind_index - 1].index(universe) + 1 if bind_index else 1
            tables.append(
                build_table(universe, bind_index, port, [each.uid for each in self._commands.devices(universe)])
            )
        return tables

    async def _obey(self, request: Request, peer: Peer) -> list[bytes]:
        if not (devices := [each for each in self._commands.devices(request.universe) if request.is_for(each.uid)]):
            return []
        try:
            result = await answer(request, Asked(devices, request.data, peer[0], self._app.snapshot(), self._commands))
        except UserError as error:
            subject = f"output {devices[0].output.name}" if len(devices) == 1 else f"{len(devices)} outputs"
            self._note(f"An RDM command from {peer[0]} for {subject} was refused.", error)
            result = Nack.WRITE_PROTECT if isinstance(error, Refused) else Nack.DATA_OUT_OF_RANGE
        return [] if request.is_broadcast else [build_reply(request, result)]

    def _note(self, what: str, error: UserError) -> None:
        cause, remedy = (error.message, error.remedy) if isinstance(error, Refused) else (error, "Try another address.")
        self._refusals, self._refused_s = [Finding("rdm_refused", f"{what} {cause}", remedy)], monotonic()

    def _findings(self, snapshot: Snapshot) -> Iterator[Finding]:
        """The latest refusal, until the settings change, which may have mended it."""
        if snapshot.memory.since_s <= self._refused_s > snapshot.now - _FINDING_S:
            yield from self._refusals
