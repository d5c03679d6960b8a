"""Plays in step with other nodes and FPP."""

import asyncio
from typing import TYPE_CHECKING

from node.base.answer import Answer
from node.base.wording import printable
from node.settings.plan import Plan
from node.sources.network.presence import Presence
from node.sources.network.senders import Peer
from node.sources.shows.director import Director
from node.sources.shows.library import Library
from node.sources.shows.player import Player
from outputs.findings import Finding

if TYPE_CHECKING:
    from node.sources.shows.roles import Following, Leading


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
        self._director, self._player, self._library, self._plan = director, player, library, plan
        self._leading: Leading | None = None
        self._following: Following | None = None
        self._has_new_role = asyncio.Event()

    def replan(self, plan: Plan) -> None:
        if plan.settings.shows.multisync != self._plan.settings.shows.multisync:
            self._has_new_role.set()
        self._plan = plan
        if role := self._leading or self._following:
            role.replan(plan)

    def status(self, now: float) -> MultiSyncStatus:
        leader = error_ms = age_s = None
        if self._following and (leader := self._following.readings.leader):
            error_ms = _ms(self._following.follower.error_s)
            age_s = round(now - self._following.readings.heard_s, 2)
        followers = [
            FollowerStatus(
                name=printable(report.name),
                address=address,
                item=report.item and printable(report.item),
                error_ms=_ms(report.error_s),
                age_s=round(silent_s, 2),
                problem=report.problem and printable(report.problem),
            )
            for address, report, silent_s in (self._leading.reports(now) if self._leading else ())
        ]
        role = self._plan.settings.shows.multisync
        return MultiSyncStatus(role=role, leader=leader, error_ms=error_ms, age_s=age_s, followers=followers)

    def findings(self, now: float) -> list[Finding]:
        role = self._leading or self._following
        return role.findings(now) if role else []

    async def run(self, presence: Presence) -> None:
        """For as long as the node runs."""
        while True:
            self._has_new_role.clear()
            self._choose_role(presence)
            async with asyncio.TaskGroup() as group:
                role = self._leading or self._following
                running = role and group.create_task(role.run())
                await self._has_new_role.wait()
                if running:
                    running.cancel()

    def _choose_role(self, presence: Presence) -> None:
        self._leading = self._following = None
        plan, player = self._plan, self._player
        if plan.settings.shows.multisync != "off":
            from node.sources.shows.follower import Follower
            from node.sources.shows.roles import Following, Leading

            if plan.settings.shows.multisync == "lead":
                self._leading = Leading(presence, plan, player)
            else:
                follower = Follower(self._director, player, self._library, plan)
                self._following = Following(presence, plan, player, follower)

    def take(self, datagram: object, peer: Peer, now: float) -> None:
        """Linux gives no sender to what is multicast on loopback by a machine with no other address."""
        if (role := self._leading or self._following) and isinstance(datagram, bytes) and peer[0] != "0.0.0.0":
            role.take(datagram, peer, now)


def _ms(seconds: float | None) -> float | None:
    return None if seconds is None else round(seconds * 1000, 2)
