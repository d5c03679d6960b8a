"""Plans a waveform for the controller that is there, opens it, and checks its clock."""

import errno
import fcntl
import logging
import math
import os
import re
import struct
from array import array
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from outputs._native import Spidev, Transport
from outputs.board import files
from outputs.chip import Kind
from outputs.driver import Driver, Wiring
from outputs.drivers.access import denied
from outputs.drivers.spi import advice
from outputs.drivers.spi.controller import Controller, clocks_hz, detect, spidev_bufsiz
from outputs.drivers.spi.timing import measure
from outputs.findings import Fault, Finding, Logged, Refusal
from outputs.solver import ClockedWaveform, Waveform, choose_clock, solve

_WR_MODE, _WR_BITS_PER_WORD, _WR_MAX_SPEED_HZ = 0x40016B01, 0x40016B03, 0x40046B04
_RD_MAX_SPEED_HZ, _MESSAGE_1 = 0x80046B04, 0x40206B00
_TRANSFER = struct.Struct("Q8xII8x")  # of struct spi_ioc_transfer: tx_buf, len, speed_hz
_DMA_THRESHOLD = 96  # below it, a Raspberry Pi pauses after every byte
_DEFAULT_BUFSIZ = 4096
_log = logging.getLogger("pixelnode")


class SpiDriver(Driver):
    keys = frozenset({"device", "source_clock_hz", "clock_hz"})
    kinds = frozenset({Kind.SINGLE_WIRE, Kind.CLOCKED})
    waveform: Waveform | ClockedWaveform

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        if not wiring.device:
            raise Refusal("device", "An spi output needs a device.", 'Add device = "/dev/spidev0.0".')
        self._path = wiring.device
        self._controller = detect(self._path)
        self._source_hz = wiring.source_clock_hz or self._controller.source_hz
        self._timed = False
        if wiring.chip.clocking:
            self.waveform = choose_clock(wiring.chip, wiring.clock_hz, self._source_hz / 2)
            if self._controller.only_pauses:
                self._controller = replace(self._controller, unusable=None, lacks_dma=True)
            self.warnings = [*self._obstacles()]
        else:
            self.waveform = self._solve()
            self.warnings = [*self._obstacles(), *self._doubts(self.waveform)]

    def _solve(self) -> Waveform:
        wiring, clocks = self.wiring, clocks_hz(self._source_hz)
        best = partial(
            solve, wiring.chip, wiring.pixels, clocks, fastest=wiring.fastest, shortest_transfer=_DMA_THRESHOLD
        )
        waveform = best(longest_transfer=self._controller.longest_transfer)
        if (bufsiz := spidev_bufsiz()) and bufsiz < waveform.transfer_bytes(wiring.pixels):
            # A small bufsiz is the machine's fault and not the file's, so it refuses nothing.
            with suppress(Refusal):
                return best(longest_transfer=bufsiz)
        return waveform

    @property
    def link(self) -> str:
        how = "set" if self.wiring.source_clock_hz else "detected" if self._controller.source_known else "assumed"
        return f"{super().link}; source clock {self._source_hz / 1e6:g} MHz ({how})"

    @classmethod
    def devices(cls) -> dict[str, str]:
        names = sorted(f"/dev/{node.name}" for node in files.path("/dev").glob("spidev*"))
        return {name: _describe(detect(name)) for name in names}

    def examine(self) -> list[Finding]:
        """Times nothing: that would hold up the frames of a running node, whose status has the result."""
        try:
            fd = _open_device(self._path)
            try:
                fcntl.ioctl(fd, _RD_MAX_SPEED_HZ, bytes(4))
            finally:
                os.close(fd)
        except OSError as error:
            return [self.explain(error), *self._obstacles()]
        return list(self._obstacles())

    @classmethod
    def place(cls, device: str) -> object:
        """A bus's chip selects share its data pin."""
        return re.sub(r"(spidev\d+)\.\d+$", r"\1", str(super().place(device)))

    @contextmanager
    def open(self) -> Iterator[Transport]:
        if self._controller.unusable:
            finding = advice.unusable(self._path, self._controller)
            raise Fault(finding.code, finding.message, finding.remedy)
        # The kernel rounds the divider up, so asking a hair too little would give the next slower clock.
        speed_hz = math.ceil(self.waveform.clock_hz)
        fd = _open_device(self._path)
        try:
            fcntl.ioctl(fd, _WR_MODE, b"\0")
            fcntl.ioctl(fd, _WR_BITS_PER_WORD, b"\x08")
            fcntl.ioctl(fd, _WR_MAX_SPEED_HZ, struct.pack("I", speed_hz))
            if isinstance(wave := self.waveform, ClockedWaveform):
                transport = Spidev(fd, speed_hz, None if wave.pause_us else self._sure_bytes, wave.pause_us)
            else:
                self._check_clock_once(fd, speed_hz)
                transport = Spidev(fd, speed_hz)
        finally:
            os.close(fd)
        yield transport

    def explain(self, error: OSError) -> Finding:
        match error.errno:
            case errno.EMSGSIZE:
                return advice.over_bufsiz(self._transfer_bytes)
            case errno.ENOENT:
                return advice.missing(self._path)
            case errno.EACCES | errno.EPERM:
                return denied(self._path)
            case errno.ENOTTY | errno.EISDIR:
                return Finding("wrong_device", f"{self._path} is no SPI device.", "Name a /dev/spidev device.")
            case errno.ETIMEDOUT:
                remedy = "Update the kernel: on a Raspberry Pi 5, those of 2023 and 2024 have faults in DMA."
                return Finding("spi_timeout", f"A transfer on {self._path} never finished.", remedy)
        return super().explain(error)

    @property
    def _transfer_bytes(self) -> int:
        return self.waveform.transfer_bytes(self.wiring.pixels)

    @property
    def _sure_bytes(self) -> int:
        """What one transfer is sure to take."""
        return min(spidev_bufsiz() or _DEFAULT_BUFSIZ, self._controller.longest_transfer)

    def _obstacles(self) -> Iterator[Finding]:
        """What is known to spoil frames."""
        controller = self._controller
        if controller.unusable:
            yield advice.unusable(self._path, controller)
            return
        if not self.wiring.chip.reset_ns:  # no pause latches it, so it bears a frame in parts, and any clock
            return
        if (bufsiz := spidev_bufsiz()) and bufsiz < self._transfer_bytes:
            yield advice.over_bufsiz(self._transfer_bytes)
        core = None if self.wiring.chip.clocking else controller.core
        if controller.board and core and core.idle_mhz < core.busy_mhz:
            yield advice.clock_scales(controller.board, core.busy_mhz, core.idle_mhz)
        if controller.lacks_dma:
            yield advice.no_dma(controller)

    def _doubts(self, waveform: Waveform) -> Iterator[Finding]:
        controller = self._controller
        if controller.unusable:
            return
        if not (self.wiring.source_clock_hz or controller.source_known):
            yield advice.clock_assumed(controller)
        if self.wiring.chip.idle_high:
            yield advice.IDLE_HIGH
        if waveform.width not in (4, 8) and (controller.lacks_dma or not controller.gapless):
            yield advice.may_pause(waveform.width, self.wiring.fastest)

    def _check_clock_once(self, fd: int, speed_hz: int) -> None:
        if not self._timed:
            self._timed = True
            with suppress(OSError):  # if it matters, the first frame fails too
                self._check_clock(fd, speed_hz)

    def _check_clock(self, fd: int, speed_hz: int) -> None:
        most_bytes = self._sure_bytes
        idle = array("B", [0xFF if self.wiring.chip.idle_high else 0]) * most_bytes

        def send_idle(length: int) -> None:
            fcntl.ioctl(fd, _MESSAGE_1, _TRANSFER.pack(idle.buffer_info()[0], length, speed_hz))

        if not (timing := measure(send_idle, self.waveform.clock_hz, most_bytes)):
            return
        finding, board = advice.from_timing(timing, self._controller, self.waveform.clock_hz), self._controller.board
        if finding and finding.code not in {each.code for each in self.warnings}:
            self.warnings = [*self.warnings, Logged(finding.code, finding.message, finding.remedy)]
            _log.warning("%s", finding.about(self._path))  # the start-up log is already written
        elif timing.is_exact and board and not board.busy_mhz:
            # The assumption gives the right clock, and this board's is not one that scales.
            self.warnings = [each for each in self.warnings if each.code != "spi_clock_assumed"]


def _open_device(path: str) -> int:
    return os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)


def _describe(controller: Controller) -> str:
    name = controller.name + (f" of a {controller.board.name}" if controller.board else "")
    if controller.unusable:
        return f"{name}, unusable for {'single-wire ' * controller.only_pauses}pixels"
    if controller.lacks_dma:
        return f"{name}, without DMA, so pixels may flicker"
    return f"{name}, source clock {controller.source_hz / 1e6:g} MHz" + ("" if controller.source_known else " assumed")
