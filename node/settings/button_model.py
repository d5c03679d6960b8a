"""The keys of a button: a contact on a GPIO pin."""

import re
from typing import Annotated, Literal

from node.settings.kinds import Between, Check, DeviceName, Gpio, Many, Switch, Word
from node.settings.scene_model import MAX_SCENES
from node.settings.show_model import PlayName, ShowName
from node.settings.table import Table, setting

MAX_BUTTONS = 32


class _Chip(DeviceName):
    def read(self, written: object, check: Check) -> object:
        name = str(super().read(written, check))
        found = re.fullmatch("(?:gpiochip)?([0-9]+)", name, re.IGNORECASE)
        return f"/dev/gpiochip{found[1]}" if found else name


class ButtonSettings(Table, frozen=True):
    gpio: Annotated[int, Gpio(0, 1023)] = setting("Its GPIO number, which is not the header's pin number.")
    chip: Annotated[str, _Chip(255)] | None = setting(
        'The GPIO chip, such as "/dev/gpiochip1". Default: that of a Raspberry Pi\'s header.', None
    )
    action: Annotated[Literal["play", "step", "blackout", "hold"], Word()] = setting(
        "Play something, step through scenes, toggle blackout, or hold a scene above every console while pressed.",
        "play",
    )
    play: PlayName | None = setting("What it plays, or the scene that it holds.", None)
    scenes: Annotated[tuple[ShowName, ...], Many(MAX_SCENES)] = setting(
        "The scenes or playlists that it steps through. Default: all scenes.", ()
    )
    lifts_blackout: Switch = setting("Whether playing or stepping also lifts a blackout.", False)
    normally_closed: Switch = setting("Whether the contact opens when it is pressed.", False)
    pull: Annotated[Literal["up", "down", "none"], Word()] = setting(
        "up for a contact to ground, down for one to 3.3 V, none for one to ground with its own resistor.", "up"
    )
    debounce_ms: Annotated[int, Between(5, 1000)] = setting("How long the contact must be at rest to count.", 20)
