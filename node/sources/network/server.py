"""The UDP sockets of the three protocols, which feed the receiver."""

import asyncio
import socket
import struct
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from time import monotonic
from typing import NamedTuple

from node.base.ports import holders
from node.base.sockets import IP_PKTINFO, address_towards, bound, dropped
from node.base.wording import TITLES
from node.engine.timer import Timer
from node.settings.plan import Plan
from node.sources.network.buffers import size_buffers
from node.sources.network.receiver import Receiver
from node.sources.network.rules import Rules
from outputs._native import Inbox, Recorder
from outputs.findings import Finding

_LONGEST = {"sacn": 1500, "artnet": 1500, "ddp": 65_535}
# The rest of a frame is waited for at the socket, which costs less than a turn of the event loop and a timer.
_LINGER_US = 500
_TURN_S = 0.005  # after which the event loop has its turn, whatever still waits


class _Port(NamedTuple):
    listener: socket.socket
    inbox: Inbox
    rules: Rules


class Server:
    def __init__(self, plan: Plan, receiver: Receiver, timer: Timer) -> None:
        self.plan, self._receiver, self._timer = plan, receiver, timer
        self._loop = asyncio.get_running_loop()
        self._ports: list[_Port] = []
        self._earlier_drops: Counter[str] = Counter()
        self.recorder = Recorder()
        self.findings: list[Finding] = []
        timer.before_tick.append(self._drain)

    def listen(self) -> None:
        """Opens the sockets that the plan wants and closes the others. Those that stay are not disturbed."""
        wanted = self._receiver.inputs
        self._close(lambda port: wanted.get(port.rules) != port.listener.getsockname()[1])
        for rules, number in wanted.items():
            if any(port.rules is rules for port in self._ports):
                continue
            where = (socket.SOCK_DGRAM, number, self.plan.settings.node.interface, TITLES[rules.protocol])
            listeners = [bound(*where)]
            if rules.protocol == "sacn":
                with suppress(OSError):  # a kernel without IPv6
                    listeners.append(bound(*where, socket.AF_INET6))
            for listener in listeners:
                inbox = Inbox(listener.fileno(), _LONGEST[rules.protocol], number, rules.cut, self.recorder)
                self._ports.append(_Port(listener, inbox, rules))
                self._loop.add_reader(listener, self._serve, inbox, rules)
        self.findings = size_buffers([port.listener for port in self._ports], len(self.plan.space.universes))

    def close(self) -> None:
        self._close(lambda port: True)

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

    def _serve(self, inbox: Inbox, rules: Rules) -> None:
        engine, batch, now = self._receiver.engine, inbox.read(0), monotonic()
        until_s = now + _TURN_S
        while batch:
            rules.receive(batch, now)
            if now > until_s or not (engine.frames.open or engine.buffer.waiting or len(batch) == Inbox.BATCH):
                break
            batch, now = inbox.read(_LINGER_US), monotonic()
        self._timer.follow()

    def _drain(self) -> None:
        """If we were the ones held up, the rest of a frame is waiting, and the sender was not quiet at all."""
        for _, inbox, rules in self._ports:
            self._serve(inbox, rules)

    def _close(self, unwanted: Callable[[_Port], bool]) -> None:
        for port in list(filter(unwanted, self._ports)):
            self._earlier_drops[port.rules.protocol] += dropped(port.listener)
            self._loop.remove_reader(port.listener)
            port.listener.close()
            self._ports.remove(port)
