"""Paces a stream, and puts it on a socket."""

import asyncio
import contextlib
import socket
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable

import asyncio_dgram

from node.base.errors import UserError
from node.tools.send.hosts import IP_RECVERR, STALL_S, explain, resolve
from node.tools.send.streams import Packet, Stream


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
