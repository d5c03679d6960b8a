"""An SPI device with no hardware: builds the stand-in in spidev.c, and reads what a process sent to it."""

import atexit
import contextlib
import fcntl
import functools
import shutil
import struct
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

_CONTROLLER = struct.Struct("=7I")
_RECORD = struct.Struct("=Q4I")


@functools.cache
def library(name="spidev", compiler="cc"):
    """The path to put in LD_PRELOAD. Any user may read it, as some programs refuse to run as root."""
    folder = Path(tempfile.mkdtemp(prefix="pixelnode-spidev-"))
    atexit.register(shutil.rmtree, folder)
    built = folder / f"{name}.so"
    names = (name, "pio") if name == "spidev" else (name,)  # the two share one `ioctl`
    sources = [Path(__file__).with_name(f"{each}.c") for each in names]
    subprocess.run([compiler, "-O2", "-Wall", "-Wextra", "-shared", "-fPIC", "-o", built, *sources], check=True)
    for path in (folder, built):
        path.chmod(0o755)
    return built


@contextlib.contextmanager
def stalling(state):
    """Meanwhile a transfer on the device with this state file does not return."""
    with state.open() as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


@dataclass(frozen=True)
class Transfer:
    start_ns: int  # on the clock of time.monotonic_ns()
    clock_hz: float  # what the divider made, not what was asked for
    data: bytes
    gap_clocks: int = 0  # after each byte

    @property
    def end_ns(self):
        return self.start_ns + round(len(self.data) * (8 + self.gap_clocks) * 1e9 / self.clock_hz)

    @functools.cached_property
    def is_idle(self):
        """Whether the line stays at one level, as when the driver times its clock."""
        return not self.data.strip(b"\0") or not self.data.strip(b"\xff")


class Spidev:
    """The device /…/spidevBUS.0 in `folder`, plugged in. `idle_hz` makes its clock scale: see spidev.c."""

    def __init__(self, folder, bus=0, *, source_hz=500_000_000, bufsiz=65536, idle_hz=0, busy_transfers=0, dma=True):
        self.path = folder / f"spidev{bus}.0"
        self.source_hz = source_hz
        self._state = folder / f".{self.path.name}"
        self._state.write_bytes(
            _CONTROLLER.pack(source_hz, bufsiz, source_hz // 4, 0, idle_hz, busy_transfers, not dma)
        )
        self._state.chmod(0o666)
        self._transfers = []
        self._read_to = _CONTROLLER.size
        self.plug()

    def plug(self):
        self.path.touch()
        self.path.chmod(0o666)

    def unplug(self):
        """The node goes away, and descriptors that were open give ESHUTDOWN for good."""
        self.path.unlink()

    def stalled(self):
        return stalling(self._state)

    def transfers(self, *, idle_too=False):
        """Every transfer that has begun and that moves the line, oldest first."""
        with self._state.open("rb") as file:
            file.seek(self._read_to)
            while len(head := file.read(_RECORD.size)) == _RECORD.size:
                start_ns, divider, length, source_hz, gap_clocks = _RECORD.unpack(head)
                if len(data := file.read(length)) < length:
                    break
                self._transfers.append(Transfer(start_ns, source_hz / divider, data, gap_clocks))
                self._read_to = file.tell()
        return [each for each in self._transfers if idle_too or not each.is_idle]
