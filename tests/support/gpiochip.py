"""A GPIO chip with no hardware, beneath the real libgpiod: see gpiochip.c."""

import contextlib
import fcntl
import os
import struct
import termios

from tests.support import spidev

OPEN, GROUND, SUPPLY = range(3)
_LABEL_BYTES, _LINES, _KEPT_EDGES = 32, 54, 16
_EDGE = struct.Struct("=Q4I24x")


def environment(folder):
    """For a node that is to see the chips in `folder`, and no real one."""
    return {"LD_PRELOAD": f"{spidev.library('gpiochip')} {spidev.library()}", "GPIO_FOLDER": str(folder)}


class GpioChip:
    """/dev/gpiochipNUMBER, with nothing wired to it."""

    def __init__(self, folder, number=0, label="pinctrl-bcm2711"):
        self.path, self._label = folder / f"gpiochip{number}", label
        for line in range(_LINES):
            os.mkfifo(self._fifo(line))
        self.plug()

    def plug(self):
        self.path.write_bytes(self._label.encode().ljust(_LABEL_BYTES, b"\0") + bytes(_LINES))

    def unplug(self):
        self.path.unlink()
        for line in range(_LINES):
            self._edge(line)

    def wire(self, line, to):
        with self.path.open("r+b") as file:
            file.seek(_LABEL_BYTES + line)
            file.write(bytes([to]))
        self._edge(line)

    def is_requested(self, line):
        with contextlib.suppress(OSError):  # a FIFO with no reader cannot be opened so
            os.close(os.open(self._fifo(line), os.O_WRONLY | os.O_NONBLOCK))
            return True
        return False

    @contextlib.contextmanager
    def taken(self, line):
        """As by another program."""
        with os.fdopen(os.open(self._fifo(line), os.O_RDWR), "rb") as fifo:
            fcntl.flock(fifo, fcntl.LOCK_EX)
            yield

    def _fifo(self, line):
        return f"{self.path}.{line}"

    def _edge(self, line):
        with (
            contextlib.suppress(OSError),
            os.fdopen(os.open(self._fifo(line), os.O_WRONLY | os.O_NONBLOCK), "wb") as fifo,
        ):
            (waiting,) = struct.unpack("i", fcntl.ioctl(fifo, termios.FIONREAD, bytes(4)))
            if waiting < _KEPT_EDGES * _EDGE.size:
                fifo.write(_EDGE.pack(0, 1, line, 0, 0))
