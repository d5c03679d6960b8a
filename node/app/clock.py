"""The commands that give the schedule a browser's time."""

import logging
from typing import Annotated

from node.app.node import Node
from node.settings.kinds import Between
from node.settings.table import Table, setting
from node.sources.shows.wall_clock import BROWSER_TIMES_S

_log = logging.getLogger("pixelnode")


class TrueTime(Table, frozen=True):
    unix_s: Annotated[float, Between(BROWSER_TIMES_S.start, BROWSER_TIMES_S.stop)] = setting("Seconds since 1970.")


class ClockCommands:
    def __init__(self, node: Node) -> None:
        self._node = node

    async def set(self, true: TrueTime, by: str) -> None:
        """The system's own clock is left as it is."""
        self._node.refuse_if_locked()
        shows = self._node.shows
        step_s = true.unix_s - shows.clock.now()
        shows.clock.take(true.unix_s)
        if shows.clock.trust == "browser":
            _log.info("The schedule's clock was moved by %+.0f s, to the time of %s.", step_s, by)
            shows.director.review()
            await self._node.state.save()
