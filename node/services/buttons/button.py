"""One button: what a press does, and what is wrong with it."""

import asyncio
import logging
from contextlib import closing, suppress

from node.app.app import App
from node.app.commands import Master
from node.app.playback import Play
from node.base.errors import Refused
from node.services.buttons.contact import REST_S, Position, positions
from node.services.buttons.pin import Pin, fault_of
from node.settings.button_model import ButtonSettings
from node.settings.plan.choices import header_pins_in_use, scenes_or_all
from node.settings.show_model import folded
from outputs.findings import Fault, Finding

_RETRY_S = 2.0
_log = logging.getLogger("pixelnode")
_CHATTERS = Finding(
    "button_chatters",
    f"Its contact keeps changing, so it is ignored until it has rested for {REST_S:.0f} s.",
    "Check its wires and its pull. A long cable needs a 1 kΩ pull-up resistor.",
)


class Button:
    def __init__(self, app: App, settings: ButtonSettings, findings: dict[ButtonSettings, Finding]) -> None:
        self._app, self._commands, self._settings, self._findings = app, app.commands, settings, findings
        self._title = f"button on GPIO {settings.gpio}" + (f" of {settings.chip}" if settings.chip else "")
        self._by, self._is_holding = f"the {self._title}", False
        self._step, self._was_refused = -1, False  # the next step goes past one that could not be played

    async def run(self) -> None:
        try:
            while True:
                try:
                    await self._watch()
                except Fault as fault:
                    self._note(fault.finding)
                except OSError as error:
                    self._note(fault_of(error, self._settings).finding)
                await self._hold(False)
                await asyncio.sleep(_RETRY_S)
        finally:
            self._note(None)
            await self._hold(False)

    async def _watch(self) -> None:
        settings, plan, last = self._settings, self._app.snapshot().plan, None
        with closing(await asyncio.to_thread(lambda: Pin(settings, header_pins_in_use(plan)))) as pin:
            async for position in positions(pin, settings.debounce_ms / 1000):
                self._note(_CHATTERS if position is Position.CHATTERING else None)
                if settings.action == "hold":  # work lights on a bad contact are safer on than off
                    await self._hold(position is not Position.RELEASED)
                elif (last, position) == (Position.RELEASED, Position.PRESSED):
                    await self._press()
                last = position

    async def _hold(self, is_wanted: bool) -> None:
        if is_wanted != self._is_holding:
            self._is_holding = is_wanted
            _log.info("Scene %s %s by %s.", self._settings.play, "held" if is_wanted else "released", self._by)
            if is_wanted:
                with suppress(Refused):  # the scene has just left the settings, and this button with it
                    await self._commands.scenes.hold(self._title, self._settings.play or "", self._by)
            else:
                self._commands.scenes.release(self._title)

    async def _press(self) -> None:
        settings, snapshot = self._settings, self._app.snapshot()
        if settings.action == "blackout":
            await self._commands.set_master(Master(blackout=not snapshot.blackout), self._by)
            return
        try:
            await self._commands.playback.play(Play(name=settings.play or self._next_scene()), self._by)
            self._was_refused = False
        except Refused:  # the player has a finding
            self._was_refused = True
        if settings.lifts_blackout and not self._was_refused:
            await self._commands.set_master(Master(blackout=False), self._by)

    def _next_scene(self) -> str:
        """The one after that which plays, whoever started it, and else the first."""
        snapshot = self._app.snapshot()
        names = scenes_or_all(self._settings.scenes, snapshot.plan.settings)
        playing = snapshot.playback and folded(snapshot.playback.name)
        places = [place for place, name in enumerate(names) if folded(name) == playing]
        if not self._was_refused and self._step not in places:  # a list may have a name twice
            self._step = next(iter(places), -1)
        self._step = (self._step + 1) % len(names)
        return names[self._step]

    def _note(self, finding: Finding | None) -> None:
        if finding:
            self._findings[self._settings] = finding.about(f"The {self._title}")
        else:
            self._findings.pop(self._settings, None)
