"""Takes commands as fast as they come, and obeys the latest of each kind at a pace that the node can keep."""

import asyncio
from collections.abc import Awaitable
from time import monotonic

from node.app.app import App
from node.app.commands import Master
from node.app.playback import Play
from node.base.errors import UserError
from node.base.rates import Allowance
from node.base.wording import printable
from node.services.mqtt.link import Link, Setup
from node.services.mqtt.looks import look
from node.services.mqtt.wishes import Wish, read_wish
from outputs.findings import Finding

BY = "MQTT"
DEAF_S = 5
MESSAGES_AT_ONCE, MESSAGES_PER_S = 2000, 200
REFUSAL_COST = 20  # in messages, as a remedy is slow to find
SWITCHES_AT_ONCE, SWITCHES_PER_S = 20, 0.2  # of what is logged or stored each time
_PAUSE_S = 0.1


class Inbox:
    def __init__(self, app: App, link: Link, setup: Setup) -> None:
        self._app, self._link, self._prefix = app, link, setup.prefix
        self._birth = setup.discovery_prefix and f"{setup.discovery_prefix}/status"
        self.topics = [f"{setup.prefix}/set", f"{setup.prefix}/+/set", *filter(None, [self._birth])]
        self.flooded, self._has_come = asyncio.Event(), asyncio.Event()
        self._messages = Allowance(MESSAGES_AT_ONCE, MESSAGES_PER_S)
        self._switches = Allowance(SWITCHES_AT_ONCE, SWITCHES_PER_S)
        self._plays = Allowance(SWITCHES_AT_ONCE, SWITCHES_PER_S)
        self._wish = Wish()  # all that is not yet done

    def take(self, topic: str, payload: bytes, is_retained: bool, now: float) -> None:
        if not self._admits(1, now):
            return
        if topic == self._birth:
            if payload == b"online":
                self._link.announce()
        elif payload:  # an empty one is how a retained command is taken away
            try:
                if is_retained:
                    raise UserError("It is retained, and so may be old. Send it without retain.")
                key = topic.removeprefix(self._prefix).removesuffix("/set").lstrip("/")
                self._wish = self._wish.then(read_wish(key, payload, self._app.snapshot().plan.settings))
                self._has_come.set()
            except UserError as error:
                self._refuse(f"An MQTT command on {topic[:200]}", error, now)
                self._admits(REFUSAL_COST, now)

    async def obey(self) -> None:
        while True:
            await self._has_come.wait()
            self._has_come.clear()
            await self.step(monotonic())
            await asyncio.sleep(_PAUSE_S)

    async def step(self, now: float) -> None:
        """What must wait its turn stays wished for. The look comes first, so that the old one does not flash."""
        wish, commands, snapshot = self._wish, self._app.commands, self._app.snapshot()
        switches = wish.is_on == snapshot.blackout
        may_switch = switches and self._switches.take(1, now)
        may_play = (wish.play or wish.resumes) and self._plays.take(1, now)
        self._wish = Wish(is_on=wish.is_on if switches and not may_switch else None)
        if (wish.play or wish.resumes) and not may_play:
            self._wish = self._wish._replace(play=wish.play, fade_s=wish.fade_s, resumes=wish.resumes)
        if self._wish != Wish():
            self._has_come.set()
        if wish.play and may_play:
            await self._do(commands.playback.play(Play(name=wish.play, fade_s=wish.fade_s), BY), now)
        if wish.resumes and may_play:
            await self._do(commands.playback.resume_schedule(BY), now)
        if wish.colour or wish.effect:
            await self._do(commands.scenes.show(look(snapshot.scene, wish.colour, wish.effect), BY, wish.fade_s), now)
        if wish.level is not None:
            await self._do(commands.set_master(Master(level=wish.level), BY), now)
        if may_switch:
            await self._do(commands.set_master(Master(blackout=not wish.is_on), BY), now)

    async def _do(self, command: Awaitable[None], now: float) -> None:
        try:
            await command
        except UserError as error:
            self._refuse("An MQTT command", error, now)

    def _admits(self, messages: int, now: float) -> bool:
        if not self.flooded.is_set() and not self._messages.take(messages, now):
            self.flooded.set()
            message = f"MQTT commands come too fast, so the node takes none for {DEAF_S} s at a time."
            remedy = f"Find what sends to {self._prefix}/, and keep it under {MESSAGES_PER_S} commands a second."
            self._link.notice(Finding("mqtt_flood", message, remedy), now)
        return not self.flooded.is_set()

    def _refuse(self, what: str, error: UserError, now: float) -> None:
        self._link.notice(Finding("mqtt_command", printable(f"{what} was refused."), printable(str(error)[:500])), now)
