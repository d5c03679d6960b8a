"""Live previews: made once for all who watch, only while someone does, and never queued."""

import asyncio
import base64
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

from aiohttp import web
from pydantic import Field

from node.app.snapshot import Snapshot
from node.base.answer import Answer
from node.base.errors import Refused

_PERIOD_S = 1 / 15
_PIXELS_PER_S = 375_000  # a larger node's previews come less often
_MOST_WATCHERS = 20
_STALLED_S = 5.0


class Picture(Answer, frozen=True):
    name: str
    rgb: Annotated[str, Field(json_schema_extra={"contentEncoding": "base64"})]


class Preview(Answer, frozen=True):
    outputs: list[Picture]


def pictures(snapshot: Snapshot) -> list[Picture]:
    return [Picture(name=each.plan.name, rgb=base64.b64encode(each.preview()).decode()) for each in snapshot.outputs]


def _is_handshake(channel: web.WebSocketResponse, request: web.Request) -> bool:
    try:
        return channel.can_prepare(request).ok
    except ValueError:  # a header that is not ASCII
        return False


class Previews:
    def __init__(self, snapshot: Callable[[], Snapshot]) -> None:
        self._snapshot = snapshot
        self._watchers = 0
        self._made_s = 0.0
        self._latest: list[str] = []

    async def serve(self, request: web.Request) -> web.StreamResponse:
        if self._watchers >= _MOST_WATCHERS:
            raise Refused("busy", f"{_MOST_WATCHERS} previews are open already.", "Close one.")
        channel = web.WebSocketResponse(compress=False, max_msg_size=1024, heartbeat=20, timeout=1)
        if not _is_handshake(channel, request):
            raise Refused("bad_request", "This route is a WebSocket.", "For one picture, use /api/v1/preview.")
        self._watchers += 1
        try:
            await channel.prepare(request)
            sending = asyncio.create_task(self._send(channel, request))
            try:
                await channel.receive()  # a watcher has nothing to say, so anything ends it
            finally:
                sending.cancel()
        finally:
            self._watchers -= 1
        return channel

    async def _send(self, channel: web.WebSocketResponse, request: web.Request) -> None:
        loop, sent = asyncio.get_running_loop(), set[str]()
        with suppress(OSError):  # a time-out is one too
            while True:
                snapshot = self._snapshot()
                period_s = max(_PERIOD_S, sum(each.pixels for each in snapshot.plan.outputs) / _PIXELS_PER_S)
                if loop.time() - self._made_s > period_s / 2:
                    self._made_s, self._latest = loop.time(), [each.model_dump_json() for each in pictures(snapshot)]
                changed, sent = [each for each in self._latest if each not in sent], set(self._latest)
                if changed:
                    async with asyncio.timeout(_STALLED_S):
                        await channel.send_str(f'{{"outputs": [{", ".join(changed)}]}}')
                await asyncio.sleep(period_s - loop.time() % period_s + 0.001)  # all watchers wake together
        if request.transport:
            request.transport.abort()
