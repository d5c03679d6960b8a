"""Limits the web server's connections, in number and in how long they may do nothing."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

MAX_CONNECTIONS = 96
MAX_PER_ADDRESS = 32
_IDLE_S = 20.0  # for a request to come, or for its answer to be taken


class Connections:
    """A protocol factory around aiohttp's. Past a limit, the longest idle connection makes room for the new one."""

    def __init__(self, make_handler: Callable[[], asyncio.Protocol]) -> None:
        self._make_handler = make_handler
        self._addresses: dict[asyncio.Transport, str] = {}
        self._idle: dict[asyncio.Transport, asyncio.TimerHandle] = {}  # the longest idle first

    def __call__(self) -> asyncio.Protocol:
        return _Watched(self._make_handler(), self)

    @contextmanager
    def busy(self, transport: asyncio.Transport | None) -> Iterator[None]:
        self._wake(transport)
        try:
            yield
        finally:
            if transport in self._addresses:
                self._rest(transport)

    def opened(self, transport: asyncio.Transport) -> None:
        address = self._addresses[transport] = (transport.get_extra_info("peername") or "?")[0]
        self._rest(transport)
        if sum(each == address for each in self._addresses.values()) > MAX_PER_ADDRESS:
            self._drop(next(each for each in self._idle if self._addresses[each] == address))
        elif len(self._addresses) > MAX_CONNECTIONS:
            self._drop(next(iter(self._idle)))

    def closed(self, transport: asyncio.Transport) -> None:
        self._wake(transport)
        self._addresses.pop(transport, None)

    def _rest(self, transport: asyncio.Transport) -> None:
        self._wake(transport)
        self._idle[transport] = asyncio.get_running_loop().call_later(_IDLE_S, self._drop, transport)

    def _wake(self, transport: asyncio.Transport | None) -> None:
        if transport in self._idle:
            self._idle.pop(transport).cancel()

    def _drop(self, transport: asyncio.Transport) -> None:
        self.closed(transport)
        transport.abort()


class _Watched(asyncio.Protocol):
    def __init__(self, handler: asyncio.Protocol, connections: Connections) -> None:
        self._handler, self._connections = handler, connections

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._handler.connection_made(transport)
        self._connections.opened(self._transport)

    def connection_lost(self, error: Exception | None) -> None:
        self._connections.closed(self._transport)
        self._handler.connection_lost(error)

    def data_received(self, data: bytes) -> None:
        self._handler.data_received(data)

    def eof_received(self) -> Any:
        return self._handler.eof_received()

    def pause_writing(self) -> None:
        self._handler.pause_writing()

    def resume_writing(self) -> None:
        self._handler.resume_writing()
