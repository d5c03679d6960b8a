"""The open link to a bridge, which its lanes share, and what to say when it fails."""

import errno
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from outputs._native import Bridge
from outputs.drivers.serial import port
from outputs.findings import Fault, Finding

PATIENCE_MS = 1000
CABLE_REMEDY = "Use a short, good USB cable, away from the pixels' power wiring, and no hub."
_FLASH = "Run `make firmware`, hold BOOTSEL while you plug the Pico in, and copy dist/pixelnode-bridge.uf2 to it."
_BAUD = 115_200  # USB ignores it


@dataclass
class Link:
    bridge: Bridge
    users: int = 0
    errors_before: tuple[int, int] | None = None  # the board counts from power-on, also what other programs sent it

    @property
    def errors(self) -> tuple[int, int]:
        """The messages that the board found damaged, and those that it refused, since the link was opened."""
        now, before = self.bridge.errors, self.errors_before
        return ((now[0] - before[0]) % 2**32, (now[1] - before[1]) % 2**32) if now and before else (0, 0)


class _Place:
    """One device. It has a lock of its own, so that a port that is slow to open holds up no other."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._link: Link | None = None

    def join(self, path: str) -> Link:
        with self._lock:
            if not (self._link and self._link.bridge.is_open):
                with port.open_port(path, _BAUD, dtr=True, rts=True) as serial:
                    self._link = Link(Bridge(serial.fileno(), PATIENCE_MS))
            self._link.users += 1
            return self._link

    def leave(self, link: Link) -> None:
        with self._lock:
            link.users -= 1
            if not link.users:
                link.bridge.close()


_places: dict[str, _Place] = {}


@contextmanager
def connect(path: str) -> Iterator[Link]:
    """A link whose board has just answered in our version. Raises Fault or OSError."""
    place = _places.setdefault(os.path.realpath(path), _Place())
    link = place.join(path)
    try:
        link.bridge.query(b"")
        link.errors_before = link.errors_before or link.bridge.errors
        yield link
    except OSError as error:
        if error.errno in (errno.EBADMSG, errno.ETIMEDOUT) and link.errors[1]:
            cause = f"The firmware on {path} refuses this node's frames, so it is too old for these settings."
            raise Fault("firmware_version", cause, _FLASH) from error
        if (version := link.bridge.other_version) is None:
            raise
        cause = f"The firmware on {path} speaks version {version} of the link, and this node version {Bridge.VERSION}."
        raise Fault("firmware_version", cause, _FLASH) from error
    finally:
        place.leave(link)


def explain(path: str, error: OSError) -> Finding:
    match error.errno:
        case errno.ETIMEDOUT:
            remedy = f"Plug it in again. If that does not help, it needs our firmware. {_FLASH}"
            return Finding("device_stalled", f"{path} does not answer as a pixelnode bridge.", remedy)
        case errno.EBADMSG:
            return Finding("link_broken", f"No frame reaches {path} undamaged.", CABLE_REMEDY)
    return port.explain(path, error)
