"""Plays each sequence's audio, and has the lights follow its clock."""

from node.base.answer import Answer
from node.settings.plan import Plan
from node.sources.shows.library import Library
from node.sources.shows.player import Player
from outputs.findings import Finding


class AudioStatus(Answer, frozen=True):
    file: str | None  # that is sounding


class Audio:
    def __init__(self, player: Player, library: Library, plan: Plan) -> None:
        self._player, self._library = player, library

    def replan(self, plan: Plan) -> None:
        pass

    def status(self, now: float) -> AudioStatus:
        return AudioStatus(file=None)

    def findings(self, now: float) -> list[Finding]:
        return []

    async def run(self) -> None:
        """For as long as the node runs."""
