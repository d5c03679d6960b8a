"""What to do when the node's user may not open a device."""

import grp
import os
import pwd
from contextlib import suppress
from pathlib import Path

from outputs.board.boot import SETUP
from outputs.findings import Finding

# Those that own SPI, GPIO, PIO, serial and USB devices, on Raspberry Pi OS or by our udev rules.
DEVICE_GROUPS = ("spi", "gpio", "dialout", "plugdev")
UDEV_RULE = "Install config/60-pixelnode.rules in /etc/udev/rules.d/, as its first lines say."


def denied(path: str, variable: str = "SPI_GID") -> Finding:
    """`variable` is the one in docker/.env for the device's group."""
    gid = 0
    with suppress(OSError):
        gid = Path(path).stat().st_gid
    remedy = _joining(gid, variable) if gid else UDEV_RULE
    return Finding("device_denied", f"This user may not open {path}.", remedy)


def _joining(gid: int, variable: str) -> str:
    group, user = str(gid), "$USER"
    with suppress(KeyError):
        group = grp.getgrgid(gid).gr_name
        user = pwd.getpwuid(os.getuid()).pw_name
    command = f"sudo usermod -aG {group} {user}"
    if group in DEVICE_GROUPS:
        command = f"{SETUP} (or {command})"
    return (
        f"Run {command}, then log in again or restart the service. "
        f"In Docker, give the container group {gid} instead: {variable}={gid} in docker/.env does that."
    )
