"""The `spi` driver: the waveform leaves by the MOSI pin of a Linux spidev device."""

import errno
import fcntl
import math
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from outputs._encoder import Spidev, Transport
from outputs.driver import Driver, Wiring
from outputs.findings import Fault, Finding, Refusal
from outputs.solver import Waveform, solve

_WR_MODE, _WR_BITS_PER_WORD, _WR_MAX_SPEED_HZ = 0x40016B01, 0x40016B03, 0x40046B04
_BUFSIZ = Path("/sys/module/spidev/parameters/bufsiz")
_BUFFER_ALIGNMENT = 128  # spidev rounds a transfer up to this before it compares it with bufsiz
_DMA_THRESHOLD = 96  # below it, a Raspberry Pi pauses after every byte
_LONGEST_TRANSFER = 65_532  # above it, the kernel splits a transfer, and the pause latches half a frame
_PI_4_HZ = 500_000_000


def clocks_hz(source_hz: int) -> list[float]:
    """What a controller can make between 0.5 and 25 MHz: its source over an even divider."""
    return [source_hz / divider for divider in range(2, source_hz // 500_000 + 1, 2) if source_hz / divider <= 25e6]


def _bufsiz() -> int | None:
    try:
        return int(_BUFSIZ.read_text()) // _BUFFER_ALIGNMENT * _BUFFER_ALIGNMENT
    except (OSError, ValueError):
        return None


class SpiDriver(Driver):
    keys = frozenset({"device", "source_clock_hz"})
    waveform: Waveform

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        if not wiring.device:
            raise Refusal("device", "An spi output needs a device.", 'Add device = "/dev/spidev0.0".')
        self._path = wiring.device
        if wiring.source_clock_hz is None:
            self.warnings.append(
                Finding(
                    "spi_clock_assumed",
                    "The SPI controller's source clock is not known, so a Raspberry Pi 4's 500 MHz is assumed.",
                    "Set source_clock_hz.",
                )
            )
        clocks = clocks_hz(wiring.source_clock_hz or _PI_4_HZ)
        best = partial(
            solve, wiring.chip, wiring.pixels, clocks, fastest=wiring.fastest, shortest_transfer=_DMA_THRESHOLD
        )
        self.waveform = best(longest_transfer=_LONGEST_TRANSFER)
        if (bufsiz := _bufsiz()) and bufsiz < self._transfer_bytes:
            # A small bufsiz is the machine's fault and not the file's, so it refuses nothing.
            with suppress(Refusal):
                self.waveform = best(longest_transfer=bufsiz)
            if bufsiz < self._transfer_bytes:
                self.warnings.append(self._over_bufsiz())

    @property
    def _transfer_bytes(self) -> int:
        return self.waveform.transfer_bytes(self.wiring.pixels)

    @contextmanager
    def open(self) -> Iterator[Transport]:
        # The kernel rounds the divider up, so asking a hair too little would give the next slower clock.
        speed_hz = math.ceil(self.waveform.clock_hz)
        fd = os.open(self._path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        try:
            fcntl.ioctl(fd, _WR_MODE, b"\0")
            fcntl.ioctl(fd, _WR_BITS_PER_WORD, b"\x08")
            fcntl.ioctl(fd, _WR_MAX_SPEED_HZ, struct.pack("I", speed_hz))
            transport = Spidev(fd, speed_hz)
        except OSError as error:
            if error.errno == errno.ENOTTY:
                raise Fault("wrong_device", f"{self._path} is no SPI device.", "Name a /dev/spidev device.") from error
            raise
        finally:
            os.close(fd)
        yield transport

    def explain(self, error: OSError) -> Finding:
        match error.errno:
            case errno.EMSGSIZE:
                return self._over_bufsiz()
            case errno.ENOENT:
                return Finding(
                    "device_missing",
                    f"{self._path} does not exist.",
                    "Turn SPI on (on a Raspberry Pi: dtparam=spi=on in /boot/firmware/config.txt, then reboot). "
                    "In Docker, pass the device to the container.",
                )
            case errno.EACCES | errno.EPERM:
                return Finding(
                    "device_denied",
                    f"This user may not open {self._path}.",
                    "Add the user to the device's group (sudo usermod -aG spi $USER) and log in again.",
                )
        return super().explain(error)

    def _over_bufsiz(self) -> Finding:
        return Finding(
            "spi_bufsiz",
            f"A frame of {self._transfer_bytes} bytes is more than spidev.bufsiz allows, and cannot be split.",
            "Add spidev.bufsiz=65536 to the line in /boot/firmware/cmdline.txt "
            "(Armbian: to extraargs in /boot/armbianEnv.txt), and reboot.",
        )
