"""What staff may do, and their code."""

import logging
from collections.abc import Awaitable, Callable

from node.app.node import Node
from node.app.playback import Play, PlaybackCommands
from node.app.state import new_code
from node.base.errors import Refused
from node.settings.plan.choices import tiles
from node.settings.problems import quoted
from node.settings.show_model import folded

_log = logging.getLogger("pixelnode")


class StaffCommands:
    def __init__(self, node: Node, playback: PlaybackCommands, lift: Callable[[str], Awaitable[None]]) -> None:
        """`lift` lifts the blackout."""
        self._node, self._playback, self._lift = node, playback, lift

    @property
    def code(self) -> str | None:
        """It is kept out of the snapshot, all of which anyone may see."""
        return self._node.state.staff_code

    async def replace_code(self, by: str) -> None:
        self._node.state.staff_code = new_code()
        _log.info("A new staff code was made by %s.", by)
        await self._node.state.save()

    async def withdraw_code(self, by: str) -> None:
        self._node.state.staff_code = None
        _log.info("The staff code was withdrawn by %s.", by)
        await self._node.state.save()

    async def play(self, name: str, by: str) -> None:
        """A tile, which also lifts a blackout. One that is playing already is not begun again."""
        if not (tile := next((each for each in tiles(self._node.plan.settings) if folded(each) == folded(name)), None)):
            raise Refused("not_allowed", f"{quoted(name)} is not among the tiles.", "Choose one that the page shows.")
        player = self._node.shows.player
        programme = player.programme
        is_on = programme and programme.origin != "leader" and folded(programme.name) == folded(tile)
        if not (programme and is_on and player.cue) or programme.is_finishing or player.cue.playhead.is_paused:
            await self._playback.play(Play(name=tile), by)
        await self._lift(by)

    @property
    def may_resume(self) -> bool:
        """A follower's schedule is its leader's."""
        settings = self._node.plan.settings
        return bool(settings.schedule) or settings.shows.multisync == "follow"

    async def resume_schedule(self, by: str) -> None:
        """It lifts a blackout too."""
        if not self.may_resume:
            raise Refused("no_schedule", "This node has no schedule.", "Choose a tile.")
        await self._playback.resume_schedule(by)
        await self._lift(by)
