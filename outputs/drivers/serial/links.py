"""Opening the link to a board with other people's firmware, so that it takes the first frame."""

import errno
import fcntl
import os
import select
import termios
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from outputs._native import SerialLink
from outputs.drivers.serial.port import open_port

_BOOT_S = 2.0
_GREETING = b"Ada\n"
_cut: set[str] = set()  # the ports whose board may be in the middle of a frame


@contextmanager
def connect(path: str, protocol: str, baud: int, frame_bytes: int) -> Iterator[SerialLink]:
    real_path = os.path.realpath(path)
    # Native USB firmware reads nothing without DTR. Behind a UART chip, DTR and RTS are an ESP's reset and boot pins.
    native_usb = not Path(real_path).name.startswith("ttyUSB")
    with open_port(real_path, baud, dtr=native_usb, rts=native_usb) as port:
        # The two without a checksum would take part of a frame for commands, as would an Arduino's bootloader.
        if protocol in ("adalight", "tpm2") and _has_reset_lines(port.fileno()):
            _wait_for_boot(port.fileno())
        with closing(SerialLink(port.fileno(), baud)) as link:
            # Zeros finish a frame that was cut, and mean nothing between frames.
            link.write(bytes(frame_bytes if real_path in _cut else 0))
            _cut.add(real_path)  # unless it ends without an error
            yield link
            _cut.discard(real_path)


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
