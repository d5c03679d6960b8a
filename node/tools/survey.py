"""Asks a network for its Art-Net and DDP nodes."""

import asyncio
import errno
import json
import socket
from collections.abc import Iterable, Mapping
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass, field
from ipaddress import IPv4Address
from typing import cast

from asyncio_dgram.aio import DatagramServer, TransportClosed, from_socket

from node.base.interfaces import Interface
from protocols import artnet, artnet_discovery, ddp

MAX_NODES = 512
MAX_UNIVERSES = 1024  # of one node
MAX_TEXT = 64

_PORTS = {"artnet": artnet.PORT, "ddp": ddp.PORT}
_QUESTIONS = {"artnet": artnet_discovery.build_poll(), "ddp": ddp.build_query(ddp.STATUS)}
_EVERYONE = "255.255.255.255"
_ROUNDS = 2  # a question can get lost

Targets = Mapping[str | None, Iterable[str]]  # addresses, by the interface to ask on (None: as routed)


@dataclass
class Found:
    """Its text is the network's: not yet safe to print."""

    address: str
    protocol: str
    name: str
    description: str
    mac: str
    universes: set[int] = field(default_factory=set)


def broadcasts(interfaces: Iterable[Interface]) -> Targets:
    """255.255.255.255 also reaches a node that was left with another network's address."""
    return {
        interface.name: dict.fromkeys(
            [*(str(each.network.broadcast_address) for each in interface.addresses), _EVERYONE]
        )
        for interface in interfaces
        if interface.addresses
    }


class Survey:
    def __init__(self, ports: Mapping[str, int] = _PORTS) -> None:
        self._ports = ports
        self._found: dict[tuple[str, str], Found] = {}
        self.overflowed = False
        self.port_taken = False  # another program here has the Art-Net port
        self.errors: dict[tuple[str | None, str], OSError] = {}  # by interface and address

    @property
    def nodes(self) -> list[Found]:
        return sorted(self._found.values(), key=lambda each: (IPv4Address(each.address), each.protocol))

    async def run(self, targets: Targets, seconds: float) -> None:
        async with AsyncExitStack() as stack:
            await self._listen_for_artnet(stack, targets)
            askers = {
                (interface, protocol): await self._open(stack, protocol, ("", 0), interface)
                for interface in targets
                for protocol in _QUESTIONS
            }
            for _ in range(_ROUNDS):
                for (interface, protocol), stream in askers.items():
                    for address in targets[interface]:
                        try:
                            await stream.send(_QUESTIONS[protocol], (address, self._ports[protocol]))
                            _ = stream.exception  # raises what the send met
                        except OSError as error:
                            self.errors[interface, address] = error
                await asyncio.sleep(seconds / _ROUNDS)

    def hear(self, protocol: str, datagram: bytes, address: str) -> None:
        packet = artnet.parse(datagram) if protocol == "artnet" else ddp.parse(datagram)
        if isinstance(packet, artnet_discovery.PollReply):
            found = Found(address, protocol, packet.short_name, packet.long_name, packet.mac.hex(":"))
            self._keep(found, [port.universe for port in packet.ports])
        elif isinstance(packet, ddp.Reply) and packet.subject == ddp.STATUS:
            status = _status_texts(packet.body)
            product = " ".join(dict.fromkeys(status[key] for key in ("man", "mod", "ver") if status.get(key)))
            self._keep(Found(address, protocol, status.get("name", ""), product, status.get("mac", "")), [])

    def _keep(self, found: Found, universes: list[int]) -> None:
        key = (found.address, found.protocol)
        if key not in self._found and len(self._found) >= MAX_NODES:
            self.overflowed = True
            return
        known = self._found.setdefault(key, found).universes
        for universe in set(universes) - known:
            if len(known) < MAX_UNIVERSES:
                known.add(universe)
            else:
                self.overflowed = True

    async def _listen_for_artnet(self, stack: AsyncExitStack, targets: Targets) -> None:
        """Most nodes answer to the Art-Net port, wherever the poll came from."""
        port, addresses = self._ports["artnet"], [""]
        try:
            with socket.socket(type=socket.SOCK_DGRAM) as probe:
                probe.bind(("", port))
        except OSError:
            # A second wildcard socket would take a running node's unicast data. One on a broadcast address gets
            # only copies.
            self.port_taken = True
            addresses = [address for each in targets.values() for address in each if _is_broadcast(address)]
        only = next(iter(targets)) if len(targets) == 1 else None
        for address in dict.fromkeys(addresses):
            with suppress(OSError):  # its owner does not share it
                await self._open(stack, "artnet", (address, port), only)

    async def _open(
        self, stack: AsyncExitStack, protocol: str, local: tuple[str, int], interface: str | None
    ) -> DatagramServer:
        udp = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, bool(local[1]))
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        if interface:  # which also lets a broadcast leave with no route
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, interface.encode())
        udp.bind(local)
        stream = cast(DatagramServer, await from_socket(udp))
        stack.push_async_callback(asyncio.wait, [asyncio.create_task(self._read(protocol, stream))])
        stack.callback(stream.close)
        return stream

    async def _read(self, protocol: str, stream: DatagramServer) -> None:
        """It awaits nothing else, so the stream's unbounded queue stays short."""
        with suppress(TransportClosed):
            while True:
                with suppress(OSError):
                    datagram, sender = await stream.recv()
                    self.hear(protocol, datagram, cast(tuple[str, int], sender)[0])


def _is_broadcast(address: str) -> bool:
    """Asks the kernel, which refuses to aim a plain socket at one. Nothing is sent."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        return address == _EVERYONE or probe.connect_ex((address, 9)) == errno.EACCES


def _status_texts(body: bytes) -> dict[str, str]:
    try:
        status = json.loads(body)["status"]
        return {key: value[:MAX_TEXT] for key, value in status.items() if isinstance(value, str)}
    except (ValueError, RecursionError, KeyError, TypeError, AttributeError):
        return {}  # it is a DDP node all the same
