"""USB devices as the kernel lists them in /sys. Nothing is opened, so no device notices."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from outputs.board.files import path


class UsbDevice(NamedTuple):
    folder: Path  # named after its socket, so it is the same when the device restarts as another
    identity: str  # such as "2e8a:000a"
    product: str
    release: str  # bcdDevice, as four digits


def usb_device(folder: Path) -> UsbDevice | None:
    def attribute(name: str) -> str:
        with suppress(OSError):
            return (folder / name).read_text(errors="replace").strip()
        return ""

    if not (vendor := attribute("idVendor")):
        return None
    return UsbDevice(folder, f"{vendor}:{attribute('idProduct')}", attribute("product"), attribute("bcdDevice"))


def behind(kind: str, name: str) -> UsbDevice | None:
    """The one that gives the "tty" or "block" device of this name."""
    parents = Path(os.path.realpath(path(f"/sys/class/{kind}/{name}"))).parents
    return next(filter(None, map(usb_device, parents)), None)


def usb_devices() -> list[UsbDevice]:
    return list(filter(None, (usb_device(each.resolve()) for each in sorted(path("/sys/bus/usb/devices").glob("*")))))
