"""What to say when the PIO block cannot be used, or not well."""

import errno

from outputs._native import Pio
from outputs.board.boot import config_txt
from outputs.board.models import PI_5, this_board
from outputs.board.pins import Use
from outputs.drivers.access import denied
from outputs.findings import Finding

_UPDATE = "Run sudo apt update && sudo apt full-upgrade && sudo rpi-eeprom-update -a, and reboot."
_SMALL_PIXELS = 675  # of RGB, with room for a header and for 28 lengths


def explain(path: str, error: OSError, buffer_bytes: int) -> Finding | None:
    match error.errno:
        case errno.ENOENT | errno.ENODEV | errno.ENXIO:
            return _missing(path)
        case errno.EACCES:
            return denied(path, "GPIO_GID")
        case errno.EPERM:
            remedy = (
                f"In Docker, put PIO_DEVICE={path} in docker/.env. "
                "Under systemd, install this release's config/pixelnode.service, and restart it."
            )
            return Finding("device_denied", f"The node's container or service may not open {path}.", remedy)
        case errno.EBUSY | errno.ENOSPC:
            remedy = (
                f"Stop it (sudo fuser -v {path} names it), or take overlays that end in -pio out of {config_txt()}."
            )
            return Finding("device_busy", f"Another program has state machines of {path} that the node needs.", remedy)
        case errno.ENOTTY | errno.EISDIR | errno.ENOTDIR:
            return Finding("wrong_device", f"{path} is no PIO device.", "Remove device: the default is right.")
        case errno.EOPNOTSUPP | errno.ETIMEDOUT if buffer_bytes > Pio.SMALL_BUFFER_BYTES:
            return old_driver(buffer_bytes)
        case errno.ETIMEDOUT:
            return Finding("device_stalled", f"A transfer on {path} never finished.", _UPDATE)
    return None


def old_driver(buffer_bytes: int) -> Finding:
    message = (
        f"A frame is {buffer_bytes:,} bytes, and this kernel's PIO driver takes only {Pio.SMALL_BUFFER_BYTES:,}, "
        "as did those before April 2025."
    )
    return Finding("pio_old_driver", message, f"{_UPDATE} Until then, keep each output to {_SMALL_PIXELS} RGB pixels.")


def pin_in_use(gpio: int, use: Use) -> Finding:
    message = f"GPIO {gpio} is also a pin of {use.name}, which will not work, and may disturb the pixels."
    return Finding("pin_in_use", message, f"Use another pin, or {use.remedy}.")


def takes_turns(turns: int, fps: float) -> Finding:
    message = (
        f"Chips with different timings are on pins between each other's, so they are sent in {turns} turns, "
        f"at {fps:.1f} fps."
    )
    return Finding(
        "pio_turns", message, "Give each kind of chip a block of GPIO numbers, such as 4 to 11 and 12 to 19."
    )


def _missing(path: str) -> Finding:
    if (board := this_board()) is PI_5:
        remedy = f"The kernel or the firmware is older than December 2024. {_UPDATE}"
    else:
        which = f", and this is a {board.name}" if board else ""
        remedy = f'Only a Raspberry Pi 5, 500 or CM5 has it{which}. Use driver = "spi", or a Pico bridge for 8 outputs.'
    return Finding("device_missing", f"{path} does not exist.", remedy)
