"""Checks on the settings, the drivers and their devices."""

import os
from collections.abc import Iterator
from contextlib import suppress

from node.settings.plan.output import line_names
from node.tools.doctor.visit import Verdict, Visit, note, ok, problem
from outputs.chips import CHIPS
from outputs.driver import Wiring
from outputs.drivers import load
from outputs.drivers.access import denied
from outputs.drivers.serial.bridge_firmware import outdated
from outputs.findings import Finding, Refusal

_TRIAL_CHIP, _TRIAL_PIXELS = "ws2812b", 1024
_TRIAL_GPIO = 22  # which no bus has


def settings(visit: Visit) -> Iterator[Verdict]:
    if bad := visit.bad_settings:
        for each in bad.problems:
            place = ": ".join(filter(None, (str(visit.file), each.key)))
            yield problem(Finding("bad_settings", f"{place}: {each.cause}", each.remedy))
    elif visit.file:
        yield ok(f"{visit.file} is valid.")


def drivers(visit: Visit) -> Iterator[Verdict]:
    """Only notes: if the settings use a broken driver, they are refused."""
    return map(note, visit.broken_drivers)


def outputs(visit: Visit) -> Iterator[Verdict]:
    for output in visit.plan.outputs if visit.has_outputs else ():
        warnings = output.warnings
        for name, driver in zip(line_names(output.name), output.drivers, strict=False):
            found = driver.examine()
            yield from (problem(each.about(f"Output {name}")) for each in found)
            if not found:
                yield ok(f"Output {name}: {driver.link}.")
        yield from map(note, warnings)


def bridges(visit: Visit) -> Iterator[Verdict]:
    """Only notes: older firmware lights pixels too. A running node tells of the bridges that it uses."""
    told = visit.node and any(each.code == "firmware_old" for each in visit.node.findings)
    for driver, device, _ in () if told else visit.devices:
        if driver == "serial":
            yield from map(note, outdated(device))


def unassigned(visit: Visit) -> Iterator[Verdict]:
    """Without settings, any device may be the one meant, so each gets notes and none is a problem."""
    for driver, device, _ in () if visit.has_outputs else visit.devices:
        if driver in ("spi", "ftdi", "pio"):
            with suppress(Refusal):
                trial = load(driver)(Wiring(CHIPS[_TRIAL_CHIP], _TRIAL_PIXELS, device=device, gpio=_TRIAL_GPIO))
                for finding in trial.examine() + trial.warnings:
                    yield note(finding.about(f"For {_TRIAL_PIXELS} pixels on {device}"))
        elif device.startswith("/") and not os.access(device, os.R_OK | os.W_OK):
            yield note(denied(device))
