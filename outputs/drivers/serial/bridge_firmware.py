"""Which firmware a bridge runs, as USB tells it, and how to give it ours."""

import os
from pathlib import Path

from outputs.board.usb import behind
from outputs.findings import Finding

PRODUCT = "pixelnode bridge"
RELEASE = "0020"  # as in firmware/src/main.rs. The first firmware says 0010.
BOOTSEL = "Hold the Pico's BOOTSEL button while you plug it in"
FLASH = f"{BOOTSEL}, and run sudo pixelnode flash."


def outdated(path: str) -> list[Finding]:
    usb = behind("tty", Path(os.path.realpath(path)).name)
    if not (usb and usb.product == PRODUCT and "" < usb.release < RELEASE):
        return []
    message = (
        f"The bridge on {path} has older firmware than this node's. "
        "It still works, but it may refuse a backup line that must be delayed."
    )
    return [Finding("firmware_old", message, FLASH)]
