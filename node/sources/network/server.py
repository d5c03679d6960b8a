"""Feeds the receiver from its UDP sockets, and wakes it when its deadline comes."""

import asyncio
import math
import socket
import struct
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from time import monotonic

from node.base.ports import holders
from node.base.sockets import IP_PKTINFO, address_towards, bound, dropped
from node.base.wording import TITLES
from node.settings.plan import Plan
from node.sources.network.buffers import size_buffers
from node.sources.network.receiver import Receiver
from node.sources.network.rules import Peer, Rules
from outputs._native import Inbox, Recorder
from outputs.findings import Finding

_LONGEST = {"sacn": 1500, "artnet": 1500, "ddp": 65_535}


class Server:
    def __init__(self, plan: Plan, receiver: Receiver) -> None:
        self._plan, self._receiver = plan, receiver
        self._loop = asyncio.get_running_loop()
        self._ports: list[tuple[socket.socket, Inbox, Rules]] = []
        self._timer: asyncio.TimerHandle | None = None
        self._timer_s = math.inf
        self._earlier_drops: Counter[str] = Counter()
        self.recorder = Recorder()
        self.findings: list[Finding] = []

    def listen(self) -> None:
        """Opens the sockets that the plan wants and closes the others. Those that stay are not disturbed."""
        settings = self._plan.settings
        wanted = {rules: getattr(settings.inputs, rules.protocol).port for rules in self._receiver.inputs}
        self._close(lambda listener, rules: wanted.get(rules) != listener.getsockname()[1])
        for rules, number in wanted.items():
            if any(each is rules for _, _, each in self._ports):
                continue
            where = (socket.SOCK_DGRAM, number, settings.node.interface, TITLES[rules.protocol])
            listeners, inbox = [bound(*where)], Inbox(_LONGEST[rules.protocol], number, self.recorder, rules.routine)
            if rules.protocol == "sacn":
                with suppress(OSError):  # a kernel without IPv6
                    listeners.append(bound(*where, socket.AF_INET6))
            for listener in listeners:
                self._ports.append((listener, inbox, rules))
                self._loop.add_reader(listener, inbox.serve, listener.fileno(), partial(self._take, rules))
        self.findings = size_buffers([listener for listener, _, _ in self._ports], len(self._plan.universes))

    def replan(self, plan: Plan) -> None:
        self._plan = plan
        self._wake_at(self._receiver.deadline())

    def close(self) -> None:
        """Stops listening. The timer runs on, since sources are lost all the same when an adapter is pulled."""
        self._close(lambda listener, rules: True)

    def _close(self, unwanted: Callable[[socket.socket, Rules], bool]) -> None:
        for port in [port for port in self._ports if unwanted(port[0], port[2])]:
            listener, _, rules = port
            self.catch_up()
            self._earlier_drops[rules.protocol] += dropped(listener)
            self._loop.remove_reader(listener)
            listener.close()
            self._ports.remove(port)

    def stop(self) -> None:
        self.close()
        self._wake_at(math.inf)

    def send(self, protocol: str, datagram: bytes, address: str, port: int, interface_index: int) -> None:
        """From the protocol's own port, out of that interface even with no route. What cannot leave now is dropped."""
        way_out = (socket.IPPROTO_IP, IP_PKTINFO, struct.pack("i8x", interface_index))
        for listener, _, rules in self._ports:
            if rules.protocol == protocol and listener.family == socket.AF_INET:
                with suppress(OSError):
                    listener.sendmsg([datagram], [way_out], 0, (address, port))
                    source = address_towards(address, port, interface_index), listener.getsockname()[1]
                    self.recorder.record(source, (address, port), datagram)

    def kernel_drops(self) -> dict[str, int]:
        """For each protocol, the datagrams since the start that reached this machine but not us."""
        drops = {rules.protocol: self._earlier_drops[rules.protocol] for rules in self._receiver.inputs}
        for listener, _, rules in self._ports:
            drops[rules.protocol] = drops.get(rules.protocol, 0) + dropped(listener)
        return drops

    def shared_ports(self) -> Iterator[Finding]:
        """Of two programs on a UDP port, only the later one gets unicast."""
        users = Counter(each.port for each in holders("udp") if each.on_every_address)
        for listener, _, rules in self._ports:
            if listener.family == socket.AF_INET and users[port := listener.getsockname()[1]] > 1:
                title = TITLES[rules.protocol]
                message = f"Another program has UDP port {port} too, so {title} by unicast may not reach this node."
                remedy = f"Stop it (sudo ss -ulpn sport = :{port} names it), or send by broadcast or multicast."
                yield Finding("port_shared", message, remedy)

    def catch_up(self) -> None:
        """Brings the receiver's tables up to date, for anyone who is about to read or change them."""
        self._receiver.routines.end(monotonic())
        self._follow_deadline()

    def sweep(self) -> None:
        """Looks for lost sources ahead of time. Done often enough, it spares a steady show that timer's wake-ups."""
        self._receiver.sources.deadline_s = -math.inf
        self._tick()

    def _take(self, rules: Rules, batch: list[tuple[bytes, Peer]]) -> None:
        now, receive, routines = monotonic(), rules.receive, self._receiver.routines
        routines.end(now)
        for datagram, peer in batch:
            receive(datagram, peer, now)
        self._follow_deadline()
        routines.begin(rules, now)

    def _follow_deadline(self) -> None:
        if (deadline_s := self._receiver.deadline()) != self._timer_s:
            self._wake_at(deadline_s)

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
        for listener, inbox, rules in self._ports:
            inbox.serve(listener.fileno(), partial(self._take, rules))
        self._receiver.routines.end(now)
        self._receiver.tick(now)
        self._wake_at(self._receiver.deadline())
