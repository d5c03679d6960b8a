"""A Pico in BOOTSEL mode, which is a USB drive that takes a UF2 file and then restarts."""

import errno
import os
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from node.base.errors import UserError
from outputs.board import files
from outputs.board.usb import UsbDevice, behind, usb_device, usb_devices
from outputs.drivers.serial.bridge_firmware import BOOTSEL, PRODUCT

PATIENCE_S = 10.0
_RP2040_BOOT, _RP2350_BOOT = "2e8a:0003", "2e8a:000f"
_LABEL, _LABEL_AT = b"RPI-RP2", 43  # in the first sector of a FAT16 partition
_GONE = (errno.EIO, errno.ENODEV, errno.ENXIO, errno.ENOENT)


class Pico(NamedTuple):
    usb: UsbDevice
    partition: str  # such as "/dev/sda1"


def find(wanted: str | None) -> Pico:
    """Only by its USB identity: a stick that is merely named RPI-RP2 is no Pico."""
    devices = usb_devices()
    if not (count := sum(each.identity == _RP2040_BOOT for each in devices)):
        raise UserError(_why_none(devices))
    _wait(lambda: len(_drives()) >= count)  # a drive comes a second or two after its device
    if not (picos := _drives()):
        raise UserError("A Pico is in BOOTSEL mode, but Linux shows no drive for it. Run sudo modprobe usb-storage.")
    choices = " or ".join(f"--device {each.partition}" for each in picos)
    if wanted:
        name = f"/dev/{Path(os.path.realpath(files.path(wanted))).name}"
        picos = [each for each in picos if name in (each.partition, each.partition.removesuffix("1"))]
        if not picos:
            raise UserError(f"{wanted} is no Pico in BOOTSEL mode, so nothing was written to it. Use {choices}.")
    elif count > 1:
        raise UserError(f"{count} Picos are in BOOTSEL mode. Unplug all but one, or say which, with {choices}.")
    return picos[0]


def write(pico: Pico, firmware: bytes) -> None:
    """The boot ROM takes UF2 blocks wherever on the drive they are written, so it need not be mounted."""
    folder = _mount_point(pico.partition)
    target = folder / "firmware.uf2" if folder else files.path(pico.partition)
    is_writing = False
    try:
        # O_EXCL makes Linux refuse a partition that has been mounted meanwhile.
        with os.fdopen(os.open(target, os.O_RDWR | (os.O_CREAT if folder else os.O_EXCL), 0o644), "r+b") as drive:
            if not folder and not os.pread(drive.fileno(), 512, 0).startswith(_LABEL, _LABEL_AT):
                raise UserError(f"{pico.partition} is not a Pico's drive, so nothing was written to it. {BOOTSEL}.")
            is_writing = True
            drive.write(firmware)
            drive.flush()
            os.fsync(drive.fileno())
    except PermissionError:
        raise UserError(f"You may not write to {target}. Run this with sudo.") from None
    except OSError as error:
        if is_writing and error.errno in _GONE:  # it restarts at the last block, and may not answer that write
            return
        raise UserError(f"Cannot write to {target}: {error.strerror}. {BOOTSEL}, and try again.") from None


def restarted(pico: Pico, *, as_bridge: bool) -> str | None:
    """Waits for the new firmware to start. Returns a bridge's port."""

    def has_left() -> bool:
        return (now := usb_device(pico.usb.folder)) is None or now.identity != _RP2040_BOOT

    def port() -> str | None:
        now = usb_device(pico.usb.folder)
        found = next(pico.usb.folder.glob("*/tty/tty*"), None) if now and now.product == PRODUCT else None
        return f"/dev/{found.name}" if found else None

    again = f"{BOOTSEL}, with another cable and no hub, and try again."
    if not _wait(has_left):
        raise UserError(f"The Pico did not take the firmware: it is still in BOOTSEL mode. {again}")
    if as_bridge and not _wait(port):
        raise UserError(f"The firmware was sent, but the Pico has not come back as a bridge. {again}")
    return port()


def _drives() -> list[Pico]:
    names = sorted(each.name for each in files.path("/sys/class/block").glob("sd*1"))
    return [
        Pico(usb, f"/dev/{name}") for name in names if (usb := behind("block", name)) and usb.identity == _RP2040_BOOT
    ]


def _why_none(devices: list[UsbDevice]) -> str:
    if any(each.identity == _RP2350_BOOT for each in devices):
        return "This is a Pico 2 (RP2350), and the bridge firmware runs only on an RP2040. Use a Pico or a Pico W."
    if any(each.product == PRODUCT for each in devices):
        return f"A bridge is plugged in, but it is not in BOOTSEL mode. Unplug it. {BOOTSEL}, and try again."
    return f"No Pico in BOOTSEL mode was found. {BOOTSEL}, and try again. Some USB cables carry only power."


def _mount_point(partition: str) -> Path | None:
    for line in os.fsdecode(files.read("/proc/self/mounts") or b"").split("\n"):
        if line.startswith(f"{partition} "):
            return files.path(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), line.split(" ")[1]))
    return None


def _wait(condition: Callable[[], object]) -> bool:
    deadline_s = time.monotonic() + PATIENCE_S
    while not (met := bool(condition())) and time.monotonic() < deadline_s:
        time.sleep(0.05)
    return met
