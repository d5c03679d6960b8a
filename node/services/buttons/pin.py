"""One GPIO pin as an input, through libgpiod. What cannot be had is a Fault."""

import asyncio
import errno
import os
from collections.abc import Mapping
from contextlib import suppress

import gpiod
from gpiod.line import Bias, Direction, Edge, Value

from node.base.wording import printable
from node.settings.button_model import ButtonSettings
from outputs.findings import Fault

# The header's chip on a Pi 5, a Pi 4, and all before. Its number differs from kernel to kernel.
_HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")
_MOST_CHIPS = 32
_LIST_THEM = "Plug it in, or set the button's chip: `gpiodetect` lists them."
_BIASES = {"up": Bias.PULL_UP, "down": Bias.PULL_DOWN, "none": Bias.DISABLED}


class Pin:
    def __init__(self, settings: ButtonSettings, in_use: Mapping[int, str]) -> None:
        """It may block. `in_use` has the header's GPIOs that outputs need."""
        try:
            with gpiod.Chip(settings.chip) if settings.chip else _header_chip() as chip:
                _check(chip, settings.gpio, in_use)
                line = gpiod.LineSettings(
                    Direction.INPUT,
                    Edge.BOTH,
                    _BIASES[settings.pull],
                    active_low=(settings.pull == "down") == settings.normally_closed,
                )
                self._request = chip.request_lines({settings.gpio: line}, consumer="pixelnode")
        except OSError as error:
            raise fault_of(error, settings) from None
        self._gpio = settings.gpio
        os.set_blocking(self._request.fd, False)

    @property
    def is_pressed(self) -> bool:
        return self._request.get_value(self._gpio) is Value.ACTIVE

    def has_moved(self) -> bool:
        """Since this was last asked. The kernel keeps only a pin's last 16 edges, so one read takes them all."""
        with suppress(BlockingIOError):
            return bool(self._request.read_edge_events())
        return False

    async def movement(self) -> None:
        loop, moved = asyncio.get_running_loop(), asyncio.Event()
        loop.add_reader(self._request.fd, moved.set)
        try:
            await moved.wait()
        finally:
            loop.remove_reader(self._request.fd)

    def close(self) -> None:
        self._request.release()


def fault_of(error: OSError, settings: ButtonSettings) -> Fault:
    chip = settings.chip or "the header's GPIO chip"
    if isinstance(error, PermissionError):
        remedy = "Install config/60-pixelnode.rules. On Raspberry Pi OS, add the node's user to the group gpio."
        return Fault("button_denied", f"The node may not open {chip}.", remedy)
    if error.errno in (errno.ENOENT, errno.ENODEV, errno.ENOTTY):
        return Fault("button_missing", f"There is no GPIO chip at {settings.chip or 'the header'}.", _LIST_THEM)
    remedy = "Use another pin: not every one can report a change, or has a pull resistor."
    return Fault("button_failed", f"Cannot read {chip}: {error.strerror}.", remedy)


def _header_chip() -> gpiod.Chip:
    denied = None
    for number in range(_MOST_CHIPS):
        try:
            chip = gpiod.Chip(f"/dev/gpiochip{number}")
        except OSError as error:
            denied = error if isinstance(error, PermissionError) else denied
            continue
        if chip.get_info().label in _HEADER_LABELS:
            return chip
        chip.close()
    remedy = "On another board, set the button's chip: `gpiodetect` lists them."
    raise denied or Fault("button_missing", "No Raspberry Pi header was found.", remedy)


def _check(chip: gpiod.Chip, gpio: int, in_use: Mapping[int, str]) -> None:
    about = chip.get_info()
    if gpio >= about.num_lines:
        cause = f"{chip.path} has only GPIO 0 to {about.num_lines - 1}."
        raise Fault("button_missing", cause, "Check the button's gpio and chip: `gpioinfo` lists them.")
    if about.label in _HEADER_LABELS and gpio in in_use:  # a Pi would hand it over, and the output would go dark
        raise Fault("button_busy", f"Output {in_use[gpio]} needs this pin.", "Use another pin.")
    if (line := chip.get_line_info(gpio)).used:
        cause = f"The pin is in use by {printable(line.consumer or 'the kernel')}."
        raise Fault("button_busy", cause, "Use another pin, or stop that program or overlay.")
