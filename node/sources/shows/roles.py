"""A node's part in MultiSync, as leader or as follower: its packets, its status and its findings."""

import asyncio
import math
from collections import deque
from contextlib import closing
from ipaddress import ip_address

from node.base.wording import printable
from node.settings.plan import Plan
from node.sources.network.presence import Presence
from node.sources.network.senders import Peer
from node.sources.shows.follower import Follower
from node.sources.shows.leader import Leader
from node.sources.shows.player import Player
from node.sources.shows.readings import SILENT_S, Hold, Reading, Readings
from outputs.findings import Finding
from protocols import multisync
from protocols.fpp import GROUP
from protocols.multisync import Action, Beacon, Packet, Report, State, Sync

MOST_FOLLOWERS = 256
_FINDING_S = 10.0  # after the last packet that gave cause
_MISSING_S = 60.0
_REMEMBERED_S = 600.0  # a leader or a follower that has gone silent
_REPORT_S = 0.9
_MOST_DELAYED = 256


class Role:
    def __init__(self, presence: Presence, plan: Plan) -> None:
        self._presence, self._plan = presence, plan
        self._refused = "", -math.inf

    def replan(self, plan: Plan) -> None:
        self._plan, self._refused = plan, ("", -math.inf)

    def _allows(self, address: str, now: float) -> bool:
        allowed = self._plan.settings.inputs.allowed_senders
        if allowed and not any(ip_address(address) in each for each in allowed):
            self._refused = address, now
            return False
        return True

    def _findings(self, rival: tuple[str, float], now: float) -> list[Finding]:
        found, (address, refused_s) = [], self._refused
        if now - refused_s < _FINDING_S:
            message = f"MultiSync from {address} is ignored, because inputs.allowed_senders does not list it."
            found.append(Finding("multisync_not_allowed", message, "Add it there, if it is part of the show."))
        if now - rival[1] < _FINDING_S:
            message = f"{rival[0]} is a second MultiSync leader. Each follower keeps to the one that it heard first."
            remedy = "Let only one lead, or list the right one in each follower's inputs.allowed_senders."
            found.append(Finding("two_leaders", message, remedy))
        return found


class Leading(Role):
    def __init__(self, presence: Presence, plan: Plan, player: Player) -> None:
        super().__init__(presence, plan)
        self._player = player
        self._run: int | None = None
        self._reports: dict[str, tuple[Report, float]] = {}  # by address, the longest silent first
        self._rival = "", -math.inf

    async def run(self) -> None:
        with closing(Leader(self._player, self._send)) as leader:
            self._run = leader.run
            await asyncio.Event().wait()

    def take(self, datagram: bytes, peer: Peer, now: float) -> None:
        address = peer[0]
        match multisync.parse(datagram):
            case Report() as report if self._allows(address, now):
                if not self._reports.pop(address, None) and len(self._reports) >= MOST_FOLLOWERS:
                    oldest, (_, heard_s) = next(iter(self._reports.items()))
                    if now - heard_s < SILENT_S:
                        return
                    del self._reports[oldest]
                self._reports[address] = report, now
            case Beacon(run=run, state=State.PLAYING) if run != self._run:
                self._rival = address, now
            case Sync(action=Action.SYNC) if not self._is_own(address):
                self._rival = address, now

    def reports(self, now: float) -> list[tuple[str, Report, float]]:
        """Each follower's address and latest word, and the age of that."""
        listed = []
        for address, (report, heard_s) in sorted(self._reports.items(), key=lambda each: ip_address(each[0])):
            if now - heard_s > _FINDING_S:
                report = Report(report.name, None, None, "It no longer answers.")
            if now - heard_s < _REMEMBERED_S:
                listed.append((address, report, now - heard_s))
        return listed

    def findings(self, now: float) -> list[Finding]:
        found = self._findings(self._rival, now)
        if troubled := [(address, each) for address, each, _ in self.reports(now) if each.problem]:
            (address, first), more = troubled[0], len(troubled) - 1
            message = printable(f"Follower {first.name} at {address}: {first.problem}")
            message += f" In all, {more + 1} followers have a problem." if more else ""
            found.append(Finding("follower_problem", message, "Open that node's web UI, or check its power and cable."))
        return found

    def _is_own(self, address: str) -> bool:
        return any(str(each.ip) == address for interface in self._presence.interfaces for each in interface.addresses)

    def _send(self, packet: Packet) -> None:
        """A beacon is broadcast too, as a switch with no IGMP querier forgets the group."""
        datagram, port = multisync.build(packet), self._plan.settings.xlights.ping_port
        for interface in self._presence.interfaces:
            if interface.running and interface.addresses:
                subnets = interface.addresses if isinstance(packet, Beacon) else ()
                for to in dict.fromkeys((GROUP, *(str(each.network.broadcast_address) for each in subnets))):
                    self._presence.send("fpp", datagram, (to, port, interface.index))


class Following(Role):
    def __init__(self, presence: Presence, plan: Plan, player: Player, follower: Follower) -> None:
        super().__init__(presence, plan)
        self._player, self.follower, self.readings = player, follower, Readings()
        self._delayed = deque[asyncio.TimerHandle]()
        self._reported_s = -math.inf

    def replan(self, plan: Plan) -> None:
        super().replan(plan)
        self.follower.plan = plan

    async def run(self) -> None:
        try:
            await self.follower.run()
        finally:
            for timer in self._delayed:
                timer.cancel()

    def take(self, datagram: bytes, peer: Peer, now: float) -> None:
        packet = multisync.parse(datagram)
        if not packet or isinstance(packet, Report) or not self._allows(peer[0], now):
            return
        if news := self.readings.take(packet, peer[0], now):
            self._pass_on(news)
            if isinstance(packet, Beacon) and now - self._reported_s >= _REPORT_S:
                self._reported_s = now
                self._presence.send("fpp", multisync.build(self._report(now)), peer)

    def findings(self, now: float) -> list[Finding]:
        readings = self.readings
        found = self._findings(readings.rival, now)
        if lack := self._lack(now):
            remedy = "Upload the same sequences to every node, under the same names: pixelnode fleet upload does."
            found.append(Finding("leader_sequence_missing", lack, remedy))
        if readings.latest and SILENT_S < now - readings.heard_s < _REMEMBERED_S:
            message = f"The MultiSync leader at {readings.leader} went silent while it played."
            found.append(Finding("leader_lost", message, "Check its power and the network. The node joins it again."))
        return found

    def _pass_on(self, news: Reading | Hold) -> None:
        """To run behind is to hear everything late, so that an item's end is not cut off."""
        behind_s = -self._plan.settings.shows.multisync_offset_ms / 1000
        if behind_s <= 0:
            self.follower.take(news)
        elif len(self._delayed) < _MOST_DELAYED:
            late = news.later(behind_s) if isinstance(news, Reading) else news
            self._delayed.append(asyncio.get_running_loop().call_later(behind_s, self._arrive, late))

    def _arrive(self, news: Reading | Hold) -> None:
        self._delayed.popleft()
        self.follower.take(news)

    def _lack(self, now: float) -> str | None:
        names = [name for name, wanted_s in self.follower.missing.items() if now - wanted_s < _MISSING_S]
        return printable(f"The leader plays {', '.join(names)}, which this node does not have.") if names else None

    def _report(self, now: float) -> Report:
        cue, follower = self._player.cue, self.follower
        problem = follower.failure.message if follower.failure else self._lack(now)
        if self.readings.latest and not follower.may_follow:
            problem = "A person has stopped it, or plays something else on it."
        return Report(self._plan.name, cue.clip.name if cue else None, follower.error_s, problem)
