"""Opening the link to a bridge, and what to say when it fails."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from outputs._native import Bridge
from outputs.drivers.serial import port
from outputs.drivers.serial.bridge_firmware import FLASH
from outputs.findings import Fault, Finding

PATIENCE_MS = 1000
CABLE_REMEDY = "Use a short, good USB cable, away from the pixels' power wiring, and no hub."
_BAUD = 115_200  # USB ignores it


@contextmanager
def connect(path: str) -> Iterator[Bridge]:
    """A bridge that has just answered in our version. Raises Fault or OSError."""
    with port.open_port(path, _BAUD, dtr=True, rts=True) as serial:
        bridge = Bridge(serial.fileno(), PATIENCE_MS)
    try:
        bridge.query(b"")
        yield bridge
    except OSError as error:
        if error.errno in (errno.EBADMSG, errno.ETIMEDOUT) and bridge.errors[1]:
            cause = f"The firmware on {path} refuses this node's frames, so it is too old for these settings."
            raise Fault("firmware_version", cause, FLASH) from error
        if (version := bridge.other_version) is None:
            raise
        cause = f"The firmware on {path} speaks version {version} of the link, and this node version {Bridge.VERSION}."
        raise Fault("firmware_version", cause, FLASH) from error
    finally:
        bridge.close()


def explain(path: str, error: OSError) -> Finding:
    match error.errno:
        case errno.ETIMEDOUT:
            remedy = f"Plug it in again. If that does not help, it needs our firmware. {FLASH}"
            return Finding("device_stalled", f"{path} does not answer as a pixelnode bridge.", remedy)
        case errno.EBADMSG:
            return Finding("link_broken", f"No frame reaches {path} undamaged.", CABLE_REMEDY)
    return port.explain(path, error)
