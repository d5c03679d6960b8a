"""Feeds the receiver from its UDP sockets, and wakes it when its deadline comes."""

import asyncio
import math
import socket
import struct
from contextlib import suppress
from time import monotonic

from node.network.sockets import IP_PKTINFO, bound
from node.plan import Plan
from node.reception.receiver import Receiver
from node.reception.rules import Rules
from node.reception.rules import Rules
from node.wording import TITLES
from outputs._encoder import Inbox

_LONGEST = {"sacn": 1500, "artnet": 1500, "ddp": 65_535}
_MOST_BATCHES = 16  # before a timer has its turn, whatever still waits


class Server:
    def __init__(self, plan: Plan, receiver: Receiver) -> None:
        self._plan, self._receiver = plan, receiver
        self._loop = asyncio.get_running_loop()
        self._ports: list[tuple[socket.socket, Inbox, Rules]] = []
        self._timer: asyncio.TimerHandle | None = None
        self._timer_s = math.inf

    def listen(self) -> None:
        settings = self._plan.settings
        for rules in self._receiver.inputs:
            number = getattr(settings.inputs, rules.protocol).port
            listener = bound(socket.SOCK_DGRAM, number, settings.node.interface, TITLES[rules.protocol])
            port = (listener, Inbox(_LONGEST[rules.protocol]), rules)
            self._ports.append(port)
            self._loop.add_reader(listener, self._read, *port)

    def close(self) -> None:
        for listener, _, _ in self._ports:
            self._loop.remove_reader(listener)
            listener.close()
        self._ports.clear()
        self._wake_at(math.inf)

    def send(self, protocol: str, datagram: bytes, address: str, port: int, interface_index: int) -> None:
        """From the protocol's own port, out of that interface even with no route. What cannot leave now is dropped."""
        way_out = (socket.IPPROTO_IP, IP_PKTINFO, struct.pack("i8x", interface_index))
        for listener, _, rules in self._ports:
            if rules.protocol == protocol and listener.family == socket.AF_INET:
                with suppress(OSError):
                    listener.sendmsg([datagram], [way_out], 0, (address, port))

    def kernel_drops(self) -> dict[str, int]:
        return {rules.protocol: struct.unpack("9I", each.getsockopt(1, 55, 36))[8] for each, _, rules in self._ports}

    def _read(self, listener: socket.socket, inbox: Inbox, rules: Rules) -> int:
        batch = inbox.receive(listener.fileno())
        now, receive = monotonic(), rules.receive
        for datagram, peer in batch:
            receive(datagram, peer, now)
        if (deadline_s := self._receiver.deadline()) != self._timer_s:
            self._wake_at(deadline_s)
        return len(batch)

    def _wake_at(self, deadline_s: float) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer_s = deadline_s
        # The loop's timers round to milliseconds, either way.
        self._timer = (
            self._loop.call_later(deadline_s - monotonic() + 0.001, self._tick) if deadline_s < math.inf else None
        )

    def _tick(self) -> None:
        now = monotonic()
        # If we were the ones held up, the rest of a frame is waiting, and the sender was not quiet at all.
        for port in self._ports:
            for _ in range(_MOST_BATCHES):
                if self._read(*port) < Inbox.BATCH:
                    break
        self._receiver.tick(now)
        self._wake_at(self._receiver.deadline())
