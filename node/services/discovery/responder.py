"""Turns the receiver's requests into replies. `Responder` decides, with no socket or clock; `Discovery` sends."""

import asyncio
import math
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING

from node.app.app import App
from node.app.changes import Change
from node.services.discovery import ddp as ddp_responder
from node.services.discovery.artnet import ArtNetResponder
from node.services.discovery.fpp import Pings
from node.services.discovery.identity import Identity, facing
from node.services.discovery.outbox import Letter, Outbox
from node.sources.network.senders import Peer
from protocols import ddp
from protocols.artnet_discovery import Address, Poll
from protocols.rdm import Request, TodRequest

if TYPE_CHECKING:
    from node.services.discovery.rdm.responder import RdmResponder


def _is_answerable(address: str) -> bool:
    return address != "0.0.0.0" and ":" not in address  # both protocols are IPv4 only


class Responder:
    def __init__(self, app: App, on_post: Callable[[], object]) -> None:
        self._app, self._on_post, self.artnet = app, on_post, ArtNetResponder(app)
        self.outbox = Outbox()

    def request(self, packet: object, peer: Peer, now: float) -> None:
        """Other nodes' replies come here too, and are passed over."""
        if isinstance(packet, Poll | Address):
            self.artnet.handle(packet, peer[0], now, partial(self._answer_artnet, peer, now))
        elif isinstance(packet, ddp.Query) and (identity := self._admit("ddp", peer, 1, now)):
            reply = partial(ddp_responder.reply, packet, self._app.snapshot().plan, identity)
            self._post([Letter("ddp", peer, reply)], identity, now)

    def _answer_artnet(self, peer: Peer, now: float, bind_indexes: range) -> None:
        address, port, interface = peer
        # The standard answers to the Art-Net port. An asker on another port may be listening only there.
        ports = dict.fromkeys((self._app.snapshot().plan.settings.inputs.artnet.port, port))
        if identity := self._admit("artnet", peer, len(bind_indexes) * len(ports), now):
            letters = [
                Letter("artnet", (address, each, interface), partial(self.artnet.reply, bind_index, identity))
                for bind_index in bind_indexes
                for each in ports
            ]
            self._post(letters, identity, now)

    def _admit(self, protocol: str, peer: Peer, datagrams: int, now: float) -> Identity | None:
        address, snapshot = peer[0], self._app.snapshot()
        answerable = datagrams and _is_answerable(address)
        if answerable and self.outbox.admits(address, datagrams, snapshot.is_sending(protocol, address), now):
            return facing(peer, snapshot.interfaces)
        return None

    def _post(self, letters: list[Letter], identity: Identity, now: float) -> None:
        # DDP's way to keep nodes from answering all at once. Art-Net's random second is too long for xLights.
        self.outbox.post(letters, now + identity.mac[-1] / 1000)
        self._on_post()


class Discovery:
    def __init__(self, app: App) -> None:
        self._app, self._responder = app, Responder(app, self._wake_when_due)
        self._timer: asyncio.TimerHandle | None = None
        self._rdm: RdmResponder | None = None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._app.subscribe_to_packets("artnet", self._responder.request)
        self._app.subscribe_to_packets("artnet", self._request_rdm)
        self._app.subscribe_to_packets("ddp", self._responder.request)
        pings = Pings(self._app)
        self._app.subscribe_to_packets("fpp", pings.request)
        self._app.subscribe(pings.announce, Change.FPP_PORT)
        try:
            yield
        finally:
            if self._timer:
                self._timer.cancel()
            if self._rdm:
                await self._rdm.close()

    def _request_rdm(self, packet: object, peer: Peer, now: float) -> None:
        if isinstance(packet, Request | TodRequest) and self._answers_rdm(peer[0]):
            if not self._rdm:
                from node.services.discovery.rdm.responder import RdmResponder

                self._rdm = RdmResponder(self._app, lambda: self._responder.artnet.binds)
            self._rdm.request(packet, peer, now)

    def _answers_rdm(self, address: str) -> bool:
        return _is_answerable(address) and self._app.snapshot().plan.settings.inputs.artnet.rdm

    def _wake_when_due(self) -> None:
        if not self._timer and (deadline_s := self._responder.outbox.deadline()) < math.inf:
            # The loop's timers round to milliseconds, either way.
            self._timer = asyncio.get_running_loop().call_later(deadline_s - monotonic() + 0.001, self._send)

    def _send(self) -> None:
        self._timer = None
        for letter in self._responder.outbox.due(monotonic()):
            if datagram := letter.build():
                self._app.send(letter.port, datagram, letter.peer)
        self._wake_when_due()
