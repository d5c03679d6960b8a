"""The devices that this machine offers. Listing them opens no serial port and claims nothing, so no output notices."""

from typing import NamedTuple

from outputs import drivers
from outputs.findings import Finding, Refusal


class Device(NamedTuple):
    driver: str
    device: str
    description: str


def list_devices() -> tuple[list[Device], list[Finding]]:
    """Also gives a finding for each driver that cannot tell."""
    devices, broken = list[Device](), []
    for driver in drivers.installed():
        try:
            devices += [Device(driver, *each) for each in drivers.load(driver).devices().items()]
        except Refusal as refusal:
            broken.append(Finding("driver_failed", refusal.cause, refusal.remedy))
        except Exception as error:  # a plug-in's mistake
            message = f"The {driver} driver cannot list its devices: {error!r}."
            broken.append(Finding("driver_failed", message, "Tell its author."))
    return devices, broken
