"""Tells whatever supervises the node that it is alive: systemd by its socket, and Docker by a file's time."""

import asyncio
import logging
import os
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from node.app.app import App

_PERIOD_S = 2.0
_log = logging.getLogger("pixelnode")


@asynccontextmanager
async def watched(app: App, status: Callable[[], str]) -> AsyncIterator[None]:
    """`status` gives the line that `systemctl status` shows, and that the package prints."""
    _notify(b"STATUS=" + status().encode())
    _notify(b"READY=1")
    feeding = asyncio.create_task(_feed(app, status, os.environ.get("PIXELNODE_HEARTBEAT")))
    try:
        yield
    finally:
        feeding.cancel()
        _notify(b"STOPPING=1")


async def _feed(app: App, status: Callable[[], str], heartbeat: str | None) -> None:
    """On the event loop, so that a loop that hangs starves the watchdog too."""
    told, shown = list[str](), status()
    while heartbeat or "NOTIFY_SOCKET" in os.environ:
        health, outputs = app.snapshot().health
        if health != "stuck":
            told = []
            _notify(b"WATCHDOG=1")
            if (now := status()) != shown:
                _notify(b"STATUS=" + (shown := now).encode())
            if heartbeat:
                with suppress(OSError):  # the health check then fails, which says it
                    Path(heartbeat).touch()
        elif outputs != told:
            told = outputs
            _log.error("Output %s is stuck, so the watchdog is not fed. Restart the node.", ", ".join(outputs))
        await asyncio.sleep(_PERIOD_S)


def _notify(message: bytes) -> None:
    """sd_notify(3)."""
    if path := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as systemd:
            systemd.sendto(message, f"\0{path[1:]}" if path.startswith("@") else path)
