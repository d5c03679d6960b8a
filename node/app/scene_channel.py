"""A console picks scenes by a channel's level. Only a change counts, so that others can choose in between."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterator
from contextlib import suppress
from functools import partial
from time import monotonic

from node.base.errors import Refused
from node.base.rates import Ration
from node.engine.frames import Reader
from node.settings.plan import Plan
from node.settings.plan.choices import scenes_or_all

REST_S = 0.1  # a level counts once it has stood this long, so a fader picks nothing on its way
_log = logging.getLogger("pixelnode")


class SceneChannel:
    """`is_sent` tells whether a source carries a position."""

    def __init__(self, is_sent: Callable[[int], bool], play: Callable[[str], Awaitable[None]]) -> None:
        self._is_sent, self._play = is_sent, play
        self._level: int | None = None
        self._rested: int | None = None  # the last level that counted
        self._resting: asyncio.TimerHandle | None = None
        self._picking: set[asyncio.Task[None]] = set()
        self._ration = Ration("The scenes that a console picks")

    def readers(self, plan: Plan) -> Iterator[Reader]:
        self._settings = plan.settings
        if plan.scene_place:
            channels = list(plan.space.positions(plan.scene_place))
            yield Reader("", channels, partial(self._read, channels[0].start), self._forget)

    def _read(self, position: int, levels: bytearray) -> None:
        if (level := levels[position]) != self._level and self._is_sent(position):
            self._level = level
            if self._resting:
                self._resting.cancel()
            self._resting = asyncio.get_running_loop().call_later(REST_S, self._rest, level)

    def _forget(self) -> None:
        """A console that comes back picks anew."""
        self._level = self._rested = None

    def _rest(self, level: int) -> None:
        names = scenes_or_all(self._settings.scene_channel.scenes, self._settings)
        if level != self._rested and 1 <= level <= len(names):
            self._picking.add(task := asyncio.create_task(self._pick(names[level - 1])))
            task.add_done_callback(self._picking.discard)
        self._rested = self._level

    async def _pick(self, name: str) -> None:
        with suppress(Refused):  # the player has a finding
            await self._play(name)
            if self._ration.take(monotonic()):
                _log.info("Playing %s, picked by a console's scene channel.", name)
