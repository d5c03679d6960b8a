"""Plays in step with other nodes and FPP."""

from node.base.answer import Answer
from node.settings.plan import Plan
from node.sources.network.presence import Presence
from node.sources.shows.director import Director
from node.sources.shows.library import Library
from node.sources.shows.player import Player
from outputs.findings import Finding


class FollowerStatus(Answer, frozen=True):
    name: str
    address: str
    item: str | None
    error_ms: float | None  # how far it is ahead of its leader
    age_s: float  # of its last word
    problem: str | None  # such as a sequence that it lacks


class MultiSyncStatus(Answer, frozen=True):
    role: str  # off, follow or lead
    leader: str | None  # a follower's: the address
    error_ms: float | None  # a follower's
    age_s: float | None  # a follower's: of the leader's last packet
    followers: list[FollowerStatus]  # a leader's


class MultiSync:
    def __init__(self, director: Director, player: Player, library: Library, plan: Plan) -> None:
        self._director, self._player, self._library = director, player, library

    def replan(self, plan: Plan) -> None:
        pass

    def status(self, now: float) -> MultiSyncStatus:
        return MultiSyncStatus(role="off", leader=None, error_ms=None, age_s=None, followers=[])

    def findings(self, now: float) -> list[Finding]:
        return []

    async def run(self, presence: Presence) -> None:
        """For as long as the node runs."""
