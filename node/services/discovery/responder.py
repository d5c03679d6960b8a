"""Turns the receiver's requests into replies. `Responder` decides, with no socket or clock; `Discovery` sends."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING

from node.services.discovery import ddp as ddp_responder
from node.services.discovery.artnet import ArtNetResponder
from node.services.discovery.identity import Identity, facing
from node.services.discovery.outbox import Letter, Outbox
from node.sources.network.senders import Peer
from protocols import ddp
from protocols.artnet_discovery import Address, Poll

if TYPE_CHECKING:
    from node.app.node import Node


class Responder:
    def __init__(self, node: Node, on_post: Callable[[], object]) -> None:
        self._node, self._on_post, self._artnet = node, on_post, ArtNetResponder(node)
        self.outbox = Outbox()

    def request(self, packet: object, peer: Peer, now: float) -> None:
        """Other nodes' replies come here too, and are passed over."""
        if isinstance(packet, Poll | Address):
            self._artnet.handle(packet, peer[0], now, partial(self._answer_artnet, peer, now))
        elif isinstance(packet, ddp.Query) and (identity := self._admit("ddp", peer, 1, now)):
            self._post(
                [Letter("ddp", peer, partial(ddp_responder.reply, packet, self._node.plan, identity))], identity, now
            )

    def _answer_artnet(self, peer: Peer, now: float, bind_indexes: range) -> None:
        address, port, interface = peer
        # The standard answers to the Art-Net port. An asker on another port may be listening only there.
        ports = dict.fromkeys((self._node.plan.settings.inputs.artnet.port, port))
        if identity := self._admit("artnet", peer, len(bind_indexes) * len(ports), now):
            letters = [
                Letter("artnet", (address, each, interface), partial(self._artnet.reply, bind_index, identity))
                for bind_index in bind_indexes
                for each in ports
            ]
            self._post(letters, identity, now)

    def _admit(self, protocol: str, peer: Peer, datagrams: int, now: float) -> Identity | None:
        address = peer[0]
        source = self._node.receiver.sender(protocol, address)
        answerable = datagrams and address != "0.0.0.0" and ":" not in address  # both protocols are IPv4 only
        if answerable and self.outbox.admits(address, datagrams, bool(source and source.established), now):
            return facing(peer, self._node.watch.current)
        return None

    def _post(self, letters: list[Letter], identity: Identity, now: float) -> None:
        # DDP's way to keep nodes from answering all at once. Art-Net's random second is too long for xLights.
        self.outbox.post(letters, now + identity.mac[-1] / 1000)
        self._on_post()


class Discovery:
    def __init__(self, node: Node) -> None:
        self._node, self._responder = node, Responder(node, self._wake_when_due)
        self._timer: asyncio.TimerHandle | None = None

    def request(self, packet: object, peer: Peer, now: float) -> None:
        self._responder.request(packet, peer, now)

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _wake_when_due(self) -> None:
        if not self._timer and (deadline_s := self._responder.outbox.deadline()) < math.inf:
            # The loop's timers round to milliseconds, either way.
            self._timer = asyncio.get_running_loop().call_later(deadline_s - monotonic() + 0.001, self._send)

    def _send(self) -> None:
        self._timer = None
        for letter in self._responder.outbox.due(monotonic()):
            if datagram := letter.build():
                self._node.server.send(letter.protocol, datagram, *letter.peer)
        self._wake_when_due()
