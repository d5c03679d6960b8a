"""The `ftdi` driver: the waveform leaves by pin D1 of an FTDI chip's MPSSE engine, and any clock by D0."""

import errno
import itertools
import struct
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from outputs._native import Callback, Transport
from outputs.chip import Kind
from outputs.driver import Driver, Wiring
from outputs.drivers.access import UDEV_RULE
from outputs.drivers.ftdi_usb import MODELS, Address, UsbDevice, channels, is_plugged_in
from outputs.findings import Fault, Finding, Refusal
from outputs.solver import ClockedWaveform, Waveform, choose_clock, solve

_TOP_HZ = 30_000_000  # half the 60 MHz base; the clock is this over (divisor + 1)
_CLOCKS_HZ = [_TOP_HZ / (divisor + 1) for divisor in range(1, 60)]
_CLOCK_PIN, _DATA_PIN = 1, 2
_PLAIN_60_MHZ = b"\x8a\x97\x8d"  # no division by five, no adaptive clock, no three-phase clock
_SET_DIVISOR, _SEND_BYTES = 0x86, 0x11
_NO_COMMAND, _ITS_ANSWER = b"\xab", b"\xfa\xab"
_LONGEST_COMMAND = 65_536
_HIGH_SPEED = 3  # libusb's name for 480 Mbit/s
_PATIENCE_S = 1.0


class FtdiDriver(Driver):
    keys = frozenset({"device", "clock_hz"})
    kinds = frozenset({Kind.SINGLE_WIRE, Kind.CLOCKED})
    waveform: Waveform | ClockedWaveform

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        if not wiring.device:
            raise Refusal(
                "device",
                "An ftdi output needs a device.",
                'Add device = "ftdi:///1" for the only adapter\'s channel A.',
            )
        self._name, self._address = wiring.device, Address.parse(wiring.device)
        if wiring.chip.clocking:
            self.waveform = choose_clock(wiring.chip, wiring.clock_hz, _TOP_HZ)
        else:
            self.waveform = solve(wiring.chip, wiring.pixels, _CLOCKS_HZ, fastest=wiring.fastest)
        self._cuts = _cuts(self.waveform, wiring.pixels)

    @classmethod
    def place(cls, device: str) -> object:
        address = Address.parse(device)
        return (address.serial.casefold(), address.channel) if address.serial else address

    @contextmanager
    def open(self) -> Iterator[Transport]:
        import usb.util
        from pyftdi.ftdi import Ftdi

        adapter, interface = self._find(), self._address.channel - 1
        self.warnings = self._warnings_about(adapter)
        with ExitStack() as stack:
            stack.callback(_quietly, usb.util.dispose_resources, adapter)
            # pyftdi resets a channel before it claims it, which would wreck another program's use of it.
            if adapter.is_kernel_driver_active(interface):
                adapter.detach_kernel_driver(interface)
            usb.util.claim_interface(adapter, interface)
            ftdi = Ftdi()
            # Frozen, the pin stays driven and idle. Reset, it would be an input that is pulled high.
            stack.callback(_quietly, partial(ftdi.close, freeze=True))
            self._set_up(ftdi, adapter)
            yield Callback(partial(self._send, ftdi, MODELS[adapter.bcdDevice].fifo_bytes))

    def _find(self) -> UsbDevice:
        match self._address.find():
            case []:
                raise OSError(errno.ENODEV, "No such device")
            case [adapter] if adapter.bcdDevice not in MODELS:
                cause = f"{self._name} has no high-speed MPSSE to make the waveform."
                raise Fault("wrong_device", cause, "Use an FT232H, FT2232H or FT4232H.")
            case [adapter] if self._address.channel > MODELS[adapter.bcdDevice].mpsse_channels:
                raise Fault("wrong_device", f"{self._name} is an FT232H, which has one channel.", "Use channel A.")
            case [adapter]:
                return adapter
        cause = f"Several adapters fit {self._name}."
        raise Fault("device_ambiguous", cause, "Name one of them: pixelnode doctor lists them.")

    def _set_up(self, ftdi: Any, adapter: UsbDevice) -> None:
        ftdi.timeouts = (round(1000 * _PATIENCE_S), round(1000 * (_PATIENCE_S + self.frame_s)))
        idle = _DATA_PIN if self.wiring.chip.idle_high else 0
        ftdi.open_mpsse_from_device(adapter, self._address.channel, _CLOCK_PIN | _DATA_PIN, idle, latency=2)
        # pyftdi would take the 12 MHz base where it can, on which a pause after each byte has been seen.
        divisor = round(_TOP_HZ / self.waveform.clock_hz) - 1
        ftdi.write_data(_PLAIN_60_MHZ + struct.pack("<BH", _SET_DIVISOR, divisor) + _NO_COMMAND)
        if ftdi.read_data_bytes(len(_ITS_ANSWER), attempt=50) != _ITS_ANSWER:
            raise OSError(errno.ETIMEDOUT, "The MPSSE does not answer")
        # One USB write a frame: between two, the FIFO could run dry while this thread waits for the GIL.
        ftdi.write_data_set_chunksize(self._cuts[-1] + 3 * len(self._cuts))

    def _send(self, ftdi: Any, fifo_bytes: int, frame: bytes) -> None:
        commands = b"".join(
            struct.pack("<BH", _SEND_BYTES, stop - start - 1) + frame[start:stop]
            for start, stop in itertools.pairwise(self._cuts)
        )
        byte_s = 8 / self.waveform.clock_hz
        due_s = time.monotonic() + len(frame) * byte_s
        ftdi.write_data(commands)
        # The write returns with the FIFO still draining, and a frame written now would grow stale behind it.
        # After a write that was held up, all that is known is that no more than a full FIFO is left.
        left_s, fifo_s = due_s - time.monotonic(), min(len(frame), fifo_bytes) * byte_s
        if isinstance(wave := self.waveform, ClockedWaveform) and wave.pause_us:
            left_s = fifo_s + wave.pause_us / 1e6  # only this is sure to leave the clock at rest for long enough
        time.sleep(left_s if left_s > 0 else fifo_s)

    def _warnings_about(self, adapter: UsbDevice) -> list[Finding]:
        if not adapter.speed or adapter.speed >= _HIGH_SPEED or not self.wiring.chip.reset_ns:  # no pause latches it
            return []
        message = f"{self._name} is connected at only 12 Mbit/s, so its pixels may flicker."
        return [Finding("usb_slow", message, "Use a USB 2 cable and port, with no old hub or isolator between.")]

    def explain(self, error: OSError) -> Finding:
        match _errno(error):
            # A transfer that the unplugging cuts short ends with either.
            case errno.ENODEV | errno.EIO:
                return Finding(
                    "device_missing",
                    f"The FTDI adapter {self._name} is not connected.",
                    "Check its USB cable, and compare the name with those that pixelnode doctor lists.",
                )
            case errno.EACCES | errno.EPERM:
                return Finding("device_denied", f"This user may not open the FTDI adapter {self._name}.", UDEV_RULE)
            case errno.EBUSY:
                return Finding(
                    "device_busy",
                    f"Another program or output is using {self._name}.",
                    "Stop that program, and give each output a channel of its own.",
                )
            case errno.ETIMEDOUT:
                return Finding(
                    "device_stalled",
                    f"The FTDI adapter {self._name} takes no data.",
                    "Unplug it and plug it in again. If it happens again, try another cable or a powered hub.",
                )
        return super().explain(error)

    @classmethod
    def devices(cls) -> dict[str, str]:
        try:
            return channels()
        except (Fault, OSError):  # `examine` says why
            return {"ftdi:///1": "an FTDI adapter that cannot be read"} if is_plugged_in() else {}

    def examine(self) -> list[Finding]:
        import usb.util

        try:
            adapter = self._find()
            try:
                adapter.get_active_configuration()  # needs the same permission as a frame, and claims nothing
            finally:
                usb.util.dispose_resources(adapter)
        except Fault as fault:
            return [fault.finding]
        except OSError as error:
            return [self.explain(error)]
        return self._warnings_about(adapter)


def _cuts(wave: Waveform | ClockedWaveform, pixels: int) -> list[int]:
    """Where in a frame each command begins, and the last one ends."""
    length = wave.transfer_bytes(pixels)
    if isinstance(wave, ClockedWaveform) or length <= _LONGEST_COMMAND:
        return [*range(0, length, _LONGEST_COMMAND), length]
    # The pin holds its level between two commands, so each ends with a whole pixel, where the line is idle.
    pixel_bytes = wave.chip.pixel_bytes * wave.width
    step = (_LONGEST_COMMAND - pixel_bytes) // pixel_bytes * pixel_bytes
    first_pixel_at = wave.transfer_bytes(0) - wave.idle_bytes
    return [0, *range(first_pixel_at % step or step, length, step), length]


def _errno(error: BaseException | None) -> int | None:
    """pyftdi wraps pyusb's errors in its own, which have no number."""
    while error and not getattr(error, "errno", None):
        error = error.__context__
    return getattr(error, "errno", None)


def _quietly(close: Any, *arguments: object) -> None:
    """An adapter that is gone cannot be closed, and that must not hide why it went."""
    with suppress(OSError):
        close(*arguments)
