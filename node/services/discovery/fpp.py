"""Answers FPP's ping, which is where xLights' Discover learns the node's name. No failure here stops the node."""

import asyncio
import logging
import socket
import struct
from collections.abc import Sequence
from contextlib import suppress
from time import monotonic

from node import __version__
from node.base.errors import UserError
from node.base.interfaces import Interface
from node.base.sockets import IP_PKTINFO, bound
from node.services.discovery.identity import PRODUCT, Identity, facing
from node.services.discovery.outbox import Outbox
from node.settings.plan import Plan
from node.sources.network.senders import Peer
from outputs.findings import Finding
from protocols import fpp

_LONGEST = 512
_PKTINFO = struct.Struct("i8x")
_log = logging.getLogger("pixelnode")


def announcement(plan: Plan, identity: Identity) -> bytes:
    first_offset = plan.settings.inputs.ddp.first_channel - 1
    channels = range(first_offset, first_offset + (plan.channels[-1].stop if plan.channels else 0))
    return fpp.build_announcement(fpp.Announcement(plan.name, identity.address.ip, PRODUCT, __version__, channels))


class Pings:
    def __init__(self) -> None:
        self._listener: socket.socket | None = None
        self._listening_for: object = None
        self._ration = Outbox()  # its own, as one Discover sends several pings and must have its polls answered too
        self.findings: list[Finding] = []

    def follow(self, plan: Plan, interfaces: Sequence[Interface]) -> None:
        """Opens the socket anew if its port or an interface has changed, or if it could not be opened last time."""
        self._plan, self._interfaces, settings = plan, interfaces, plan.settings
        wanted = (settings.xlights.answer_ping, settings.xlights.ping_port, settings.node.interface, interfaces)
        if wanted == self._listening_for:
            return
        self.close()
        try:
            if settings.xlights.answer_ping and interfaces:
                self._open(settings.xlights.ping_port, settings.node.interface)
            self._listening_for, self.findings = wanted, []
        except (UserError, OSError) as error:
            message = f"{str(error).partition('. ')[0]}. Pixels are not affected, but xLights may not learn its name."
            remedy = "Stop the program that has the port. If that is FPP, set xlights.answer_ping = false instead."
            self.findings = [Finding("ping_port", message, remedy)]

    def close(self) -> None:
        if self._listener:
            asyncio.get_running_loop().remove_reader(self._listener)
            self._listener.close()
        self._listener = self._listening_for = None

    def _open(self, port: int, only: str | None) -> None:
        self._listener = listener = bound(socket.SOCK_DGRAM, port, only, "FPP's ping")
        asyncio.get_running_loop().add_reader(listener, self._read, listener)
        for each in self._interfaces:
            if each.running and each.addresses:
                request = struct.pack("4s4xi", socket.inet_aton(fpp.GROUP), each.index)
                try:
                    listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
                except OSError as error:
                    _log.info("On %s, FPP's ping is not heard by multicast: %s.", each.name, error.strerror)

    def _read(self, listener: socket.socket) -> None:
        """One datagram a turn, so that frames never wait behind a flood."""
        with suppress(OSError):
            datagram, notes, _, (address, port) = listener.recvmsg(_LONGEST, socket.CMSG_SPACE(_PKTINFO.size))
            if fpp.is_discover(datagram) and notes and address != "0.0.0.0":
                self._answer(listener, (address, port, _PKTINFO.unpack(notes[0][2])[0]))

    def _answer(self, listener: socket.socket, peer: Peer) -> None:
        """At once, ahead of the outbox: xLights names a controller after the first answer from its address."""
        address, port, interface = peer
        ports = dict.fromkeys((self._plan.settings.xlights.ping_port, port))  # FPP listens on one, xLights on both
        if self._ration.admits(address, len(ports), False, monotonic()) and (
            identity := facing(peer, self._interfaces)
        ):
            way_out = (socket.IPPROTO_IP, IP_PKTINFO, _PKTINFO.pack(interface))
            for each in ports:
                listener.sendmsg([announcement(self._plan, identity)], [way_out], 0, (address, each))
