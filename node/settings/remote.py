"""What settings that come over the network may not do: have the node write to a file of the sender's choice."""

import re
from collections.abc import Iterator

from node.settings.plan import Plan
from node.settings.problems import KeyPath, Problem, quoted
from outputs import drivers

_SERIAL_PORTS = r"/dev/(tty(USB|ACM|AMA|S|AS|AML|mxc)\d+|serial\d+|serial/by-(id|path)/[\w#+:=@-][\w#+.:=@-]*)"
# For each of our drivers, what it may be pointed at. Those with None open no path.
_DEVICES = {
    "dmx": _SERIAL_PORTS,
    "spi": r"/dev/spidev\d+\.\d+",
    "pio": r"/dev/pio\d+",
    "serial": _SERIAL_PORTS,
    "ftdi": None,
    "virtual": None,
}


def _lines(plan: Plan) -> Iterator[tuple[KeyPath, str, str | None, object]]:
    for output in plan.outputs:
        for path, driver in zip((output.path, (*output.path, "backup")), output.drivers, strict=False):
            yield path, driver.name, driver.wiring.device, driver.wiring.options


def remote_problems(plan: Plan, running: Plan) -> Iterator[Problem]:
    """What the file already has was put there by someone on the machine, and may stay."""
    trusted = [line[1:] for line in _lines(running)]
    remedy = "Set it in the file on the node itself."
    if plan.settings.shows.folder not in (None, running.settings.shows.folder):
        yield Problem(("shows", "folder"), "The shows folder cannot be set over the network.", remedy)
    if plan.settings.mqtt.ca_file not in (None, running.settings.mqtt.ca_file):
        yield Problem(("mqtt", "ca_file"), "The broker's CA cannot be set over the network.", remedy)
    chips = {None, *(each.chip for each in running.settings.buttons)}
    for index, button in enumerate(plan.settings.buttons):
        if button.chip not in chips and not re.fullmatch("/dev/gpiochip[0-9]+", button.chip or ""):
            yield Problem(("buttons", index, "chip"), f"{quoted(button.chip)} is not like /dev/gpiochip0.", remedy)
    for path, name, device, options in _lines(plan):
        if (name, device, options) in trusted:
            continue
        if not drivers.is_ours(drivers.installed()[name]):
            if device or options:
                yield Problem(
                    (*path, "device"), "A plug-in's device and options cannot be set over the network.", remedy
                )
        elif (pattern := _DEVICES[name]) and not re.fullmatch(pattern, device or "", re.ASCII):
            yield Problem((*path, "device"), f"{quoted(device)} is not among the usual {name} devices.", remedy)
