"""Sends cues to one node, each when it is due."""

import errno
import ipaddress
import socket
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack

from node.base.errors import UserError
from node.base.wording import TITLES
from node.tools.replay.traffic import Cue
from node.tools.send.hosts import IP_RECVERR, STALL_S, explain, resolve

_MOST_LATE_S = 0.25


def paced(
    cues: Iterable[Cue],
    speed: float,
    clock: Callable[[], float] = time.monotonic,
    sleep: Callable[[float], None] = time.sleep,
) -> Iterator[Cue]:
    """Times count from the start, so delays do not add up. After a stall it goes on from there, with no flood."""
    start_s = clock()
    for cue in cues:
        early_s = start_s + cue.at_s / speed - clock()
        if early_s > 0:
            sleep(early_s)
        elif early_s < -_MOST_LATE_S:
            start_s -= early_s
        yield cue


class Replayer:
    def __init__(self, host: str, ports: dict[str, int]) -> None:
        self.address, self._ports = resolve(host), ports
        self.sent: Counter[str] = Counter()
        address = ipaddress.IPv4Address(self.address)
        if address.is_multicast or address.is_unspecified or address.is_reserved:
            raise UserError(self._not_one_node())

    def play(self, cues: Iterable[Cue]) -> None:
        links: dict[str, socket.socket] = {}
        with ExitStack() as stack:
            for _, protocol, payload in cues:
                try:
                    if protocol not in links:
                        link = links[protocol] = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
                        link.setsockopt(socket.IPPROTO_IP, IP_RECVERR, 1)
                        link.settimeout(STALL_S)
                        link.connect((self.address, self._ports[protocol]))  # refused for a subnet's broadcast
                    links[protocol].send(payload)
                except OSError as error:
                    raise UserError(self._explain(error, protocol)) from error
                self.sent[protocol] += 1
            for protocol, link in links.items():  # no later send is there to find that the last was refused
                if number := link.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                    raise UserError(self._explain(OSError(number, errno.errorcode[number]), protocol))

    def _explain(self, error: OSError, protocol: str) -> str:
        port = self._ports[protocol]
        if error.errno == errno.EACCES:
            return self._not_one_node()
        if error.errno == errno.ECONNREFUSED:
            return (
                f"Nothing listens for {TITLES[protocol]} on UDP port {port} at {self.address}. "
                f"Start the node there with that input enabled, or give its port with --port {protocol}=N."
            )
        return explain(error, self.address, port, "--speed")

    def _not_one_node(self) -> str:
        return f"{self.address} is not one node's address, and a replay goes to one node only. Give that node's own."
