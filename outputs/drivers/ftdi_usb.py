"""Names FTDI channels, and finds them on USB.

pyftdi's own look-up is not used. It gives all threads one cached, counted handle an adapter, which goes stale at a
replug, and it fails if any other adapter cannot be read. Here each output has a handle of its own.
"""

import errno
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from outputs.findings import Fault, Refusal

UsbDevice = Any  # usb.core.Device, which has no types

SYSFS = Path("/sys/bus/usb/devices")
_FTDI = 0x0403
_PRODUCTS = {"232h": 0x6014, "2232": 0x6010, "2232h": 0x6010, "4232": 0x6011, "4232h": 0x6011}
_PRODUCTS |= {"4232hp": 0x6043, "4232ha": 0x6048}
_URL = re.compile(r"ftdi://(?P<vendor>\w*)(:(?P<product>\w*)(:(?P<which>[^/]*))?)?(/(?P<channel>[1-4a-d])?)?", re.I)
_SERIAL = re.compile(r"(?P<serial>[^/:?]{1,126})(/(?P<channel>[1-4a-d]))?", re.I)


class Model(NamedTuple):
    name: str
    mpsse_channels: int
    fifo_bytes: int


MODELS = {  # by bcdDevice: those with the 60 MHz clock
    0x0700: Model("FT2232H", 2, 4096),
    0x0800: Model("FT4232H", 2, 2048),
    0x0900: Model("FT232H", 1, 1024),
    0x3100: Model("FT4232HP", 2, 2048),
    0x3600: Model("FT4232HA", 2, 2048),
}


@dataclass(frozen=True)
class Address:
    """An adapter and a channel. What is None matches any."""

    channel: int = 1
    vendor: int = _FTDI
    product: int | None = None
    serial: str | None = None
    index: int | None = None  # counted from 1, in the order of the USB sockets
    bus_address: tuple[int, int] | None = None

    @classmethod
    def parse(cls, text: str) -> "Address":
        try:
            address = cls._parse(text.strip())
        except ValueError:
            raise Refusal(
                "device",
                f"{text} names no FT232H, FT2232H or FT4232H.",
                'Give a serial number and a channel, as in "FT4ABC12/A", or a URL, as in "ftdi://ftdi:232h/1". '
                "pixelnode doctor lists them.",
            ) from None
        if address.product == _PRODUCTS["232h"] and address.channel > 1:
            raise Refusal("device", "An FT232H has one channel.", "End the device with /1.")
        if address.channel > 2:
            raise Refusal("device", "Channels C and D have no MPSSE to make the waveform.", "Use channel A or B.")
        return address

    @classmethod
    def _parse(cls, text: str) -> "Address":
        if not (match := _URL.fullmatch(text) or _SERIAL.fullmatch(text)):
            raise ValueError(text)
        channel = "1234abcd".index((match["channel"] or "1").lower()) % 4 + 1
        if match.re is _SERIAL:
            return cls(channel, serial=match["serial"])
        vendor = _FTDI if match["vendor"].lower() in ("", "ftdi") else int(match["vendor"], 0)
        name = (match["product"] or "").lower().removeprefix("ft")
        product = (_PRODUCTS.get(name) or int(name, 0)) if name else None
        which = match["which"] or None
        if which and ":" in which:
            bus, address = which.split(":")
            return cls(channel, vendor, product, bus_address=(int(bus, 16), int(address, 16)))
        if which and which.isdecimal() and len(which) <= 3 and int(which) < 256:
            return cls(channel, vendor, product, index=max(1, int(which)))
        return cls(channel, vendor, product, serial=which)

    def find(self) -> list[UsbDevice]:
        """The adapters that fit, none of them open. Raises OSError if one that might fit may not be read."""
        found = [each for each in adapters(self.vendor) if self.product in (None, each.idProduct)]
        if self.serial:
            return _with_serial(found, self.serial)
        if self.bus_address:
            return [each for each in found if (each.bus, each.address) == self.bus_address]
        found = [each for each in found if each.bcdDevice in MODELS] or found  # a DMX or serial lead does not count
        return found[self.index - 1 : self.index] if self.index else found


def adapters(vendor: int = _FTDI) -> list[UsbDevice]:
    import usb.core
    from pyftdi.usbtools import UsbTools

    try:
        backend = UsbTools.find_backend()
    except ValueError:
        raise Fault(
            "libusb_missing",
            "libusb is not installed, or finds no USB on this machine.",
            "Install it (sudo apt install libusb-1.0-0). A container needs /dev, as in docker/compose.yaml.",
        ) from None
    found = usb.core.find(find_all=True, backend=backend, idVendor=vendor)
    return sorted(found, key=lambda each: (each.bus, each.port_numbers or ()))


def is_plugged_in() -> bool:
    """Whether the kernel sees an adapter, which needs no libusb."""
    with suppress(OSError):
        return any(
            int(each.read_text(), 16) == _FTDI and int(each.with_name("bcdDevice").read_text(), 16) in MODELS
            for each in SYSFS.glob("*/idVendor")
        )
    return False


def serial_of(adapter: UsbDevice) -> str:
    """Empty if it has none. Asking claims no channel, so it disturbs no output."""
    import usb.util

    try:
        # Left to itself, pyusb would hide a refusal behind "no langid".
        if adapter.iSerialNumber and (languages := usb.util.get_langids(adapter)):
            with suppress(UnicodeDecodeError):
                return str(usb.util.get_string(adapter, adapter.iSerialNumber, languages[0]))
        return ""
    finally:
        usb.util.dispose_resources(adapter)


def _with_serial(candidates: list[UsbDevice], serial: str) -> list[UsbDevice]:
    found, denied = [], None
    for adapter in candidates:
        try:
            if serial_of(adapter).casefold() == serial.casefold():
                found.append(adapter)
        except OSError as error:  # someone else's adapter, or one being pulled out, must not hide ours
            if error.errno == errno.EACCES and adapter.bcdDevice in MODELS:
                denied = error
    if denied and not found:
        raise denied
    return found


def channels() -> dict[str, str]:
    """A `device` value for each channel that can drive pixels, with what it is."""
    offered = {}
    usable = [each for each in adapters() if each.bcdDevice in MODELS]
    serials = [""] * len(usable)
    for place, adapter in enumerate(usable):
        with suppress(OSError):
            serials[place] = serial_of(adapter)
    for place, (adapter, serial) in enumerate(zip(usable, serials, strict=True)):
        model = MODELS[adapter.bcdDevice]
        named = serials.count(serial) == 1 and serial.isprintable() and _SERIAL.fullmatch(f"{serial}/A")
        for channel in "AB"[: model.mpsse_channels]:
            device = f"{serial}/{channel}" if named else f"ftdi://ftdi::{place + 1}/{'AB'.index(channel) + 1}"
            offered[device] = f"{model.name}, channel {channel}"
    return offered
