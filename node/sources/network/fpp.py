"""FPP's MultiSync port. No failure here stops the node."""

import asyncio
import logging
import socket
import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic, time_ns

from node.base.errors import UserError
from node.base.interfaces import Interface
from node.base.sockets import IP_PKTINFO, bound
from node.settings.plan import Plan
from node.sources.network.senders import Peer
from outputs.findings import Finding
from protocols import fpp

_LONGEST = 1024
_SO_TIMESTAMPNS = 35
_TIMESPEC = struct.Struct("ll")
_MOST_WAIT_S = 0.25  # in the socket; any more is rather a step of the wall clock
_PKTINFO = struct.Struct("i8x")
_NOTES_BYTES = socket.CMSG_SPACE(_PKTINFO.size) + socket.CMSG_SPACE(_TIMESPEC.size)
_log = logging.getLogger("pixelnode")


class FppPort:
    def __init__(self) -> None:
        self._listener: socket.socket | None = None
        self._listening_for: object = None
        self.subscribers: list[Callable[[object, Peer, float], object]] = []  # of each datagram, as it arrived
        self.findings: list[Finding] = []

    def follow(self, plan: Plan, interfaces: Sequence[Interface]) -> None:
        """Opens the socket anew if its port or an interface has changed, or if it could not be opened last time."""
        settings = plan.settings
        has_multisync = settings.shows.multisync != "off"
        is_used = settings.xlights.answer_ping or has_multisync
        wanted = (is_used, settings.xlights.ping_port, settings.node.interface, interfaces)
        if wanted == self._listening_for:
            return
        self.close()
        try:
            if is_used and interfaces:
                self._open(settings.xlights.ping_port, settings.node.interface, interfaces)
            self._listening_for, self.findings = wanted, []
        except (UserError, OSError) as error:
            effect = "Pixels are not affected, but xLights may not learn its name."
            remedy = "Stop the program that has the port. If that is FPP, set xlights.answer_ping = false instead."
            if has_multisync:
                effect, remedy = "The node can neither lead nor follow.", "Stop the program that has it, such as FPP."
            self.findings = [Finding("ping_port", f"{str(error).partition('. ')[0]}. {effect}", remedy)]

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
        listener.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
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
            datagram, notes, _, (address, port) = listener.recvmsg(_LONGEST, _NOTES_BYTES)
        except OSError:
            return
        noted, arrived_s = {kind: data for _, kind, data in notes}, monotonic()
        if stamp := noted.get(_SO_TIMESTAMPNS):
            seconds, nanoseconds = _TIMESPEC.unpack(stamp)
            waited_s = (time_ns() - seconds * 10**9 - nanoseconds) / 1e9
            arrived_s -= waited_s if 0 < waited_s < _MOST_WAIT_S else 0.0
        for subscriber in self.subscribers if IP_PKTINFO in noted else ():
            subscriber(datagram, (address, port, _PKTINFO.unpack(noted[IP_PKTINFO])[0]), arrived_s)
