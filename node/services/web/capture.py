"""The flight recorder's packets, as a download."""

import asyncio
import time

from aiohttp import web

from node.base.errors import Refused
from node.services.web.routes import Call, route

_PCAP = "application/vnd.tcpdump.pcap"
_LONGEST_S = 60.0
_downloading = asyncio.Lock()  # a download keeps the ring's old blocks alive, so one at a time bounds the memory


@route("GET", "/api/v1/capture.pcap", gives=_PCAP)
async def get_capture(call: Call) -> object:
    """The last 10 s of datagrams, or the last 4 MiB, for Wireshark or `pixelnode replay`. One download at a time."""
    if _downloading.locked():
        raise Refused("busy", "The capture is being downloaded already.", "Try again when that has ended.")
    name = time.strftime("pixelnode-%Y%m%d-%H%M%S.pcap")
    response = web.StreamResponse(
        headers={"Content-Type": _PCAP, "Content-Disposition": f'attachment; filename="{name}"'}
    )
    if call.request.method == "HEAD":
        return response
    try:
        recording = call.snapshot().recorder.recording()
        async with _downloading, asyncio.timeout(_LONGEST_S):
            await response.prepare(call.request)
            while piece := await asyncio.to_thread(recording.read):
                await response.write(piece)
    except OSError:  # a time-out is one too; a broken connection tells the client that the file is not whole
        if call.request.transport:
            call.request.transport.abort()
    return response
