"""Send frames to a node as a console would: cut them into packets, number them and pace them."""

import asyncio
import contextlib
import errno
import ipaddress
import itertools
import socket
import time
import uuid
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Iterator

import asyncio_dgram
from sacn.messages.data_packet import DataPacket

from node.errors import UserError
from protocols import artnet, ddp, sacn

_SOURCE_NAME = "pixelnode send"
IP_RECVERR = 11  # Linux; the socket module has no name for it
STALL_S = 5  # longer than the 3 s that Linux takes to give up on a silent host

# A datagram, and the multicast group that it belongs on where the protocol has groups.
Packet = tuple[bytes, str | None]


class Stream:
    """One protocol's way to turn frames into packets. It owns no socket and no clock."""

    def packets(self, frame: bytes) -> Iterator[Packet]:
        raise NotImplementedError

    def farewell(self) -> Iterator[Packet]:
        """What tells the node that the stream has ended, where the protocol can say so."""
        return iter(())


class SacnStream(Stream):
    def __init__(self, first_universe: int, channels_per_universe: int, priority: int) -> None:
        self._first_universe = first_universe
        self._channels_per_universe = channels_per_universe
        self._priority = priority
        self._cid = tuple(uuid.uuid4().bytes)
        self._universes: dict[int, DataPacket] = {}

    def packets(self, frame: bytes) -> Iterator[Packet]:
        for universe, data in enumerate(_split(frame, self._channels_per_universe), self._first_universe):
            if universe not in self._universes:
                self._universes[universe] = DataPacket(self._cid, _SOURCE_NAME, universe, priority=self._priority)
            self._universes[universe].dmxData = tuple(data)  # the library pads it with zeros to 512 slots
            yield self._next(universe)

    def farewell(self) -> Iterator[Packet]:
        for _ in range(3):  # E1.31 6.2.6
            for universe, packet in self._universes.items():
                packet.option_StreamTerminated = True
                yield self._next(universe)

    def _next(self, universe: int) -> Packet:
        packet = self._universes[universe]
        datagram = bytes(packet.getBytes())
        packet.sequence_increase()
        return datagram, sacn.group(universe)


class ArtnetStream(Stream):
    def __init__(self, first_universe: int, channels_per_universe: int) -> None:
        self._first_universe = first_universe
        self._channels_per_universe = channels_per_universe
        self._sequences = itertools.cycle(range(1, 256))  # per universe; 0 would turn checking off

    def packets(self, frame: bytes) -> Iterator[Packet]:
        sequence = next(self._sequences)
        for universe, data in enumerate(_split(frame, self._channels_per_universe), self._first_universe):
            yield artnet.build_dmx(universe, data, sequence), None


class DdpStream(Stream):
    def __init__(self, first_channel: int) -> None:
        self._first_offset = first_channel - 1
        self._sequences = itertools.cycle(range(1, 16))  # per packet; 0 means unused

    def packets(self, frame: bytes) -> Iterator[Packet]:
        blocks = _split(frame, ddp.MAX_DATA)
        for index, data in enumerate(blocks):
            offset = self._first_offset + index * ddp.MAX_DATA
            yield ddp.build_data(offset, data, next(self._sequences), index == len(blocks) - 1), None


def _split(frame: bytes, size: int) -> list[bytes]:
    return [frame[start : start + size] for start in range(0, len(frame), size)]


async def frame_times(
    fps: float,
    seconds: float,
    clock: Callable[[], float] = time.monotonic,
    sleep: Callable[[float], Awaitable[None]] = asyncio.sleep,
) -> AsyncIterator[float]:
    """Yield each frame's time since the start when it is due, and end when the seconds are over.

    Times count from the start, so delays do not add up. Frames that a stall has overtaken are left out, not sent in
    a burst.
    """
    start = clock()
    frame = 0
    while frame / fps < seconds:
        yield frame / fps
        frame += 1
        await sleep(max(0.0, start + min(frame / fps, seconds) - clock()))
        frame = max(frame, int((clock() - start) * fps))


class Sender:
    """Sends one stream to one host, or to its multicast groups on the interface that leads to that host."""

    def __init__(self, stream: Stream, host: str, port: int, multicast: bool = False) -> None:
        self.address = resolve(host)
        self.frames = 0
        self.packets = 0
        self._stream = stream
        self._port = port
        self._multicast = multicast

    async def play(self, picture: Callable[[float], bytes], fps: float, seconds: float) -> None:
        """Send `picture(elapsed_s)` at a steady rate. The stream is ended properly even when this is cancelled."""
        try:
            with contextlib.closing(await asyncio_dgram.from_socket(self._open())) as link:
                try:
                    async for elapsed_s in frame_times(fps, seconds):
                        await self._send(link, self._stream.packets(picture(elapsed_s)))
                        self.frames += 1
                except asyncio.CancelledError:
                    with contextlib.suppress(OSError):
                        await self._send(link, self._stream.farewell())
                    raise
                _ = link.exception  # raises a refusal of the last frame, which no later send may be there to find
                await self._send(link, self._stream.farewell())
        except OSError as error:
            raise UserError(explain(error, self.address, self._port, "--fps or --pixels")) from error

    async def _send(self, link: asyncio_dgram.aio.DatagramStream, packets: Iterable[Packet]) -> None:
        async with asyncio.timeout(STALL_S):
            for datagram, group in packets:
                if isinstance(link, asyncio_dgram.aio.DatagramClient):
                    await link.send(datagram)
                else:
                    assert isinstance(link, asyncio_dgram.aio.DatagramServer) and group is not None
                    await link.send(datagram, (group, self._port))
                self.packets += 1

    def _open(self) -> socket.socket:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as direct:
            direct.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            # Without this Linux reports a refused port, but not a host that is absent.
            direct.setsockopt(socket.IPPROTO_IP, IP_RECVERR, 1)
            direct.connect((self.address, self._port))  # sends nothing: it only looks up the route
            if not self._multicast:
                return direct.dup()
            interface = socket.inet_aton(direct.getsockname()[0])
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as groups:
            groups.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)
            return groups.dup()


def explain(error: OSError, address: str, port: int, load_flags: str) -> str:
    if isinstance(error, TimeoutError) or error.errno == errno.ENOBUFS:
        return f"The network to {address} cannot take the packets. Check the link, or lower {load_flags}."
    match error.errno:
        case errno.ECONNREFUSED:
            return (
                f"Nothing listens on UDP port {port} at {address}. "
                "Start the node there, or check --protocol and --port."
            )
        case errno.ENETUNREACH | errno.ENETDOWN:
            return (
                f"This machine has no network that reaches {address}. "
                "Check the cable, and give this machine an address in the node's subnet."
            )
        case errno.EHOSTUNREACH | errno.EHOSTDOWN:
            return f"Nothing answers at {address}. Check the node's address, power and cable."
        case _:
            return (
                f"Cannot send to {address}: {error.strerror}. "
                "Check the address, and this machine's network settings and firewall."
            )


def resolve(host: str) -> str:
    try:
        # The resolver would read a mistyped 192.168.1 as 192.168.0.1, and 010 as 8: some other device.
        if not host.strip("0123456789."):
            return str(ipaddress.IPv4Address(host))
        return str(socket.getaddrinfo(host, None, socket.AF_INET, socket.SOCK_DGRAM)[0][4][0])
    except (OSError, ValueError) as error:
        raise UserError(
            f"Cannot find the host {host!r}. Give the node's name or IPv4 address alone, such as 192.168.1.50."
        ) from error
