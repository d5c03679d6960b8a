"""FPP's MultiSync port. No failure here stops the node."""

import asyncio
import logging
import socket
import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic

from node.base.errors import UserError
from node.base.interfaces import Interface
from node.base.sockets import IP_PKTINFO, bound
from node.settings.plan import Plan
from node.sources.network.senders import Peer
from outputs.findings import Finding
from protocols import fpp

_LONGEST = 512
_PKTINFO = struct.Struct("i8x")
_log = logging.getLogger("pixelnode")


class FppPort:
    def __init__(self) -> None:
        self._listener: socket.socket | None = None
        self._listening_for: object = None
        self.subscribers: list[Callable[[object, Peer, float], object]] = []  # they get each datagram
        self.findings: list[Finding] = []

    def follow(self, plan: Plan, interfaces: Sequence[Interface]) -> None:
        """Opens the socket anew if its port or an interface has changed, or if it could not be opened last time."""
        settings = plan.settings
        wanted = (settings.xlights.answer_ping, settings.xlights.ping_port, settings.node.interface, interfaces)
        if wanted == self._listening_for:
            return
        self.close()
        try:
            if settings.xlights.answer_ping and interfaces:
                self._open(settings.xlights.ping_port, settings.node.interface, interfaces)
            self._listening_for, self.findings = wanted, []
        except (UserError, OSError) as error:
            message = f"{str(error).partition('. ')[0]}. Pixels are not affected, but xLights may not learn its name."
            remedy = "Stop the program that has the port. If that is FPP, set xlights.answer_ping = false instead."
            self.findings = [Finding("ping_port", message, remedy)]

    def send(self, datagram: bytes, address: str, port: int, interface_index: int) -> None:
        """What cannot leave now is dropped."""
        if self._listener:
            way_out = (socket.IPPROTO_IP, IP_PKTINFO, _PKTINFO.pack(interface_index))
            with suppress(OSError):
                self._listener.sendmsg([datagram], [way_out], 0, (address, port))

    def close(self) -> None:
        if self._listener:
            asyncio.get_running_loop().remove_reader(self._listener)
            self._listener.close()
        self._listener = self._listening_for = None

    def _open(self, port: int, only: str | None, interfaces: Sequence[Interface]) -> None:
        self._listener = listener = bound(socket.SOCK_DGRAM, port, only, "FPP's ping")
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        asyncio.get_running_loop().add_reader(listener, self._read, listener)
        for each in interfaces:
            if each.running and each.addresses:
                request = struct.pack("4s4xi", socket.inet_aton(fpp.GROUP), each.index)
                try:
                    listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
                except OSError as error:
                    _log.info("On %s, FPP's ping is not heard by multicast: %s.", each.name, error.strerror)

    def _read(self, listener: socket.socket) -> None:
        """One datagram a turn, so that frames never wait behind a flood."""
        try:
            datagram, notes, _, (address, port) = listener.recvmsg(_LONGEST, socket.CMSG_SPACE(_PKTINFO.size))
        except OSError:
            return
        for subscriber in self.subscribers if notes else ():
            subscriber(datagram, (address, port, _PKTINFO.unpack(notes[0][2])[0]), monotonic())
