"""Takes in a request's body, within a size and a time."""

import asyncio
import re
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from typing import TypeVar

from aiohttp import BodyPartReader, HttpVersion11, web
from aiohttp.http import HttpProcessingError

from node.base.errors import Refused
from node.settings.file import MAX_BYTES

_BODY_S = 10.0
STALL_S = 30.0  # for the next piece of a file
PIECE_BYTES = 256 << 10
_FILE_NAME = re.compile(r'\bfilename="([^"]*)"')  # as curl writes it: nothing is escaped with a backslash
_Read = TypeVar("_Read")


def check_announcement(request: web.Request) -> None:
    if (request.content_length or 0) > MAX_BYTES:
        raise _too_large()


async def hold_continue(request: web.Request) -> None:
    """In place of aiohttp's answer to Expect, which asks for the body even of a request that will be refused."""


async def receive(request: web.Request) -> None:
    """The request keeps it."""
    await _ask_for_body(request)
    try:
        await asyncio.wait_for(request.read(), _BODY_S)
    except TimeoutError:
        raise Refused("too_slow", f"The body did not come within {_BODY_S:g} s.", "Try again.") from None
    except web.HTTPRequestEntityTooLarge:
        raise _too_large() from None
    except (web.RequestPayloadError, HttpProcessingError):
        raise _malformed() from None


async def pieces(request: web.Request) -> AsyncIterator[bytes]:
    """Of a body of any size. The client is asked for it only when the first is wanted."""
    await _ask_for_body(request)
    while piece := await _next(lambda: request.content.read(PIECE_BYTES)):
        yield piece


async def whole(request: web.Request, most_bytes: int, too_large: Refused) -> bytes:
    """For a route that streams, so that it has a limit of its own."""
    if (request.content_length or 0) > most_bytes:
        raise too_large
    content = bytearray()
    async for piece in pieces(request):
        content += piece
        if len(content) > most_bytes:
            raise too_large
    return bytes(content)


async def form_file(request: web.Request) -> tuple[bytes, AsyncIterator[bytes]]:
    """The name and the pieces of the file that a form begins with."""
    if request.content_type == "multipart/form-data":
        await _ask_for_body(request)
        part = await _next((await _next(request.multipart)).next)
        if isinstance(part, BodyPartReader) and (
            name := _FILE_NAME.search(part.headers.get("Content-Disposition", ""))
        ):
            return name[1].encode(errors="surrogateescape"), _pieces_of(part)
    raise Refused("bad_request", "The body is no form with a file.", "Send multipart/form-data, with the file first.")


async def form_parts(request: web.Request, most_bytes: Mapping[str, int]) -> dict[str, bytes]:
    """Of a form whose parts have those names, each once at most, and those sizes at most."""
    if request.content_type != "multipart/form-data":
        raise Refused("bad_request", "The body is no form.", "Send multipart/form-data.")
    if (request.content_length or 0) > sum(most_bytes.values()) + PIECE_BYTES:
        raise Refused("too_large", f"A file may have {max(most_bytes.values()) >> 20} MiB at most.", "Send less.")
    await _ask_for_body(request)
    form, parts = await _next(request.multipart), dict[str, bytes]()
    while part := await _next(form.next):
        if not isinstance(part, BodyPartReader) or (name := part.name or "") not in most_bytes or name in parts:
            raise Refused("bad_request", "A part is unknown, or there twice.", f"Send {', '.join(most_bytes)}.")
        content = bytearray()
        async for piece in _pieces_of(part):
            content += piece
            if len(content) > most_bytes[name]:
                raise Refused("too_large", f"{name} is over {most_bytes[name] / 2**20:g} MiB.", "Send less.")
        parts[name] = bytes(content)
    return parts


async def _pieces_of(part: BodyPartReader) -> AsyncIterator[bytes]:
    while not part.at_eof():  # at its boundary, which a form that is cut off lacks
        yield await _next(lambda: part.read_chunk(PIECE_BYTES))


async def _next(read: Callable[[], Awaitable[_Read]]) -> _Read:
    try:
        async with asyncio.timeout(STALL_S):
            return await read()
    except TimeoutError:
        raise Refused("too_slow", f"Nothing of the file came for {STALL_S:g} s.", "Send it again.") from None
    except ConnectionError:
        raise Refused("bad_request", "The upload broke off.", "Send it again.") from None
    # The last three are how aiohttp refuses a form.
    except (web.RequestPayloadError, HttpProcessingError, ValueError, AssertionError, RuntimeError):
        raise _malformed() from None


async def _ask_for_body(request: web.Request) -> None:
    if "Expect" in request.headers and request.version >= HttpVersion11:
        await request.writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")


def _malformed() -> Refused:
    return Refused("bad_request", "The body is not sent as its headers say.", "Send it again.")


def _too_large() -> Refused:
    return Refused("too_large", "The body is over 1 MiB.", "Send less.")
