"""The open ports, each shared by the outputs that are on it just now."""

import errno
import fcntl
import os
import select
import termios
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from outputs._native import SerialLink
from outputs.drivers.serial.port import open_port
from outputs.findings import Fault

_BOOT_S = 2.0
_GREETING = b"Ada\n"


@dataclass
class _Opening:
    protocol: str
    link: SerialLink
    closer: ExitStack
    users: int = 0


@dataclass
class _Place:
    """Each port has its own lock, so that one that is slow to open or close delays no other."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    opening: _Opening | None = None
    cut: bool = False  # whether the board may be in the middle of a frame


_places: dict[str, _Place] = {}


@contextmanager
def share(path: str, protocol: str, baud: int, frame_bytes: int) -> Iterator[SerialLink]:
    """The first user opens the port. The last one closes it, or the first that it fails."""
    real_path = os.path.realpath(path)
    place = _places.setdefault(real_path, _Place())
    with place.lock:
        if place.opening and not place.opening.protocol == protocol == "pixelblaze":
            raise Fault("device_busy", f"Another output has {path} open.", "Give each its own device.")
        opening = place.opening = place.opening or _open(real_path, protocol, baud, frame_bytes if place.cut else 0)
        opening.users += 1
        place.cut = False
    failed = False
    try:
        yield opening.link
    except OSError:
        failed = True
        raise
    finally:
        with place.lock:
            opening.users -= 1
            if place.opening is opening and (failed or not opening.users):
                place.opening, place.cut = None, failed
                opening.closer.close()


def _open(real_path: str, protocol: str, baud: int, filler_bytes: int) -> _Opening:
    # Native USB firmware reads nothing without DTR. Behind a UART chip, DTR and RTS are an ESP's reset and boot pins.
    native_usb = not Path(real_path).name.startswith("ttyUSB")
    with ExitStack() as closer:
        port = open_port(real_path, baud, dtr=native_usb, rts=native_usb)
        closer.callback(port.close)
        # The two without a checksum would take part of a frame for commands, as would an Arduino's bootloader.
        if protocol in ("adalight", "tpm2") and _has_reset_lines(port.fileno()):
            _wait_for_boot(port.fileno())
        link = SerialLink(port.fileno(), baud)
        closer.callback(link.close)
        # Zeros finish a frame that was cut, and mean nothing between frames.
        link.write(bytes(filler_bytes))
        return _Opening(protocol, link, closer.pop_all())


def _has_reset_lines(fd: int) -> bool:
    try:
        fcntl.ioctl(fd, termios.TIOCMGET, bytes(4))
    except OSError:
        return False
    return True


def _wait_for_boot(fd: int) -> None:
    poller = select.poll()
    poller.register(fd, select.POLLIN)
    deadline_s, heard = time.monotonic() + _BOOT_S, b""
    while _GREETING not in heard and (left_s := deadline_s - time.monotonic()) > 0 and poller.poll(1000 * left_s):
        if not (printed := os.read(fd, 4096)):
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        heard = heard[-len(_GREETING) :] + printed.replace(b"\r", b"")
