"""Takes in a request's body, within a size and a time."""

import asyncio

from aiohttp import HttpVersion11, web
from aiohttp.http import HttpProcessingError

from node.base.errors import Refused
from node.settings.file import MAX_BYTES

_BODY_S = 10.0


def check_announcement(request: web.Request) -> None:
    if (request.content_length or 0) > MAX_BYTES:
        raise _too_large()


async def hold_continue(request: web.Request) -> None:
    """In place of aiohttp's answer to Expect, which asks for the body even of a request that will be refused."""


async def receive(request: web.Request) -> None:
    """The request keeps it."""
    if "Expect" in request.headers and request.version >= HttpVersion11:
        await request.writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")
    try:
        await asyncio.wait_for(request.read(), _BODY_S)
    except TimeoutError:
        raise Refused("too_slow", f"The body did not come within {_BODY_S:g} s.", "Try again.") from None
    except web.HTTPRequestEntityTooLarge:
        raise _too_large() from None
    except (web.RequestPayloadError, HttpProcessingError):
        raise Refused("bad_request", "The body is not sent as its headers say.", "Send it again.") from None


def _too_large() -> Refused:
    return Refused("too_large", "The body is over 1 MiB.", "Send less.")
