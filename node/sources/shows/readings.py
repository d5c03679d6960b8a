"""Keeps to one leader, and makes of its packets what a follower needs: a reading, or a hold. It is told the time."""

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import NamedTuple

from node.sources.shows.playhead import JUMP_S
from protocols.multisync import Action, Beacon, Blank, State, Sync

SILENT_S = 3.0  # a leader that plays is never quiet for so long
HOLD_S = 0.25  # of the picture after a stop, for the next item may be about to open
_OPENING_S = 2.0  # the same, once it is
_START_S = 0.045  # from FPP's start to its first frame
_AFTER_STOP_S = 0.5
_DOUBLE_S = 0.1
_RESTART_S = 0.6
_CLOCK_S = 5.0  # two crystals part by 0.5 ms at most in this time


class Take(NamedTuple):
    """One playing of one item."""

    run: int | None  # a node's; FPP has none
    number: int
    name: str


@dataclass(frozen=True)
class Reading:
    take: Take
    position_s: float
    at_s: float
    frame: int = 0  # from a leader that gives no seconds
    is_guess: bool = False
    # Only a node gives these:
    rate: float = 1.0
    is_paused: bool = False
    length_s: float = math.inf
    upcoming: Take | None = None

    def at(self, now: float, step_s: float = 0.05) -> float:
        passed_s = 0.0 if self.is_paused else (now - self.at_s) * self.rate
        return self.position_s + passed_s + self.frame * min(step_s, 1.0)  # a still picture's step is endless

    def later(self, seconds: float) -> "Reading":
        return replace(self, at_s=self.at_s + seconds)


@dataclass(frozen=True)
class Hold:
    """The leader plays nothing. Its last picture stays this long."""

    seconds: float


class Readings:
    def __init__(self) -> None:
        self.leader: str | None = None  # its address
        self.heard_s = self._played_s = -math.inf
        self.latest: Reading | None = None  # unless it has stopped
        self.rival = "", -math.inf  # the address of another that plays, and when it last did
        self._beacon: Beacon | None = None
        self._delays = deque[tuple[float, float]](maxlen=64)  # when a beacon came, and that less when it was sent
        self._recent = deque[tuple[Sync | Blank, float]](maxlen=8)
        self._stopped, self._number = ("", -math.inf), 0

    def take(self, packet: Sync | Blank | Beacon, address: str, now: float) -> Reading | Hold | None:
        if isinstance(packet, Beacon):
            news = self._of_node(packet, address, now)
        else:
            news = None if isinstance(packet, Sync) and packet.is_media else self._of_fpp(packet, address, now)
        if isinstance(news, Reading):
            self.latest, self._played_s = news, now
        elif news:
            self.latest = None
        return news

    def _of_node(self, beacon: Beacon, address: str, now: float) -> Reading | Hold | None:
        plays, last = beacon.state >= State.PLAYING, self._beacon
        if not last or last.run != beacon.run or now - self.heard_s > SILENT_S:
            quiet_s = now - (self._played_s if plays else self.heard_s)
            if quiet_s < (SILENT_S if address != self.leader else _RESTART_S if last else 0):
                if plays and address != self.leader:
                    self.rival = address, now
                return None
            self.leader = address
            self._delays.clear()
        elif beacon == last or beacon.sent_s < last.sent_s:
            return None
        self._beacon, self.heard_s = beacon, now
        self._delays.append((now, now - beacon.sent_s))
        if not plays:
            return Hold(_OPENING_S if beacon.state == State.HOLDING else 0.0)
        # A network only ever delays, so the quickest of the recent beacons tells the leader's clock best.
        at_s = beacon.sent_s + min(delay_s for came_s, delay_s in self._delays if now - came_s < _CLOCK_S)
        return Reading(
            *(Take(beacon.run, beacon.number, beacon.name), beacon.position_s, at_s),
            rate=beacon.rate,
            is_paused=beacon.state == State.PAUSED,
            length_s=beacon.length_s,
            upcoming=None if beacon.upcoming is None else Take(beacon.run, beacon.number + 1, beacon.upcoming),
        )

    def _of_fpp(self, packet: Sync | Blank, address: str, now: float) -> Reading | Hold | None:
        if address != self.leader:
            if not isinstance(packet, Sync) or packet.action == Action.STOP:
                return None
            if now - self._played_s < SILENT_S:
                if packet.action == Action.SYNC and not self._agrees(packet, now):
                    self.rival = address, now
                return None
            self.leader, self.latest = address, None
        elif self._beacon and now - self.heard_s < SILENT_S:  # that is for FPP's remotes
            return None
        self._beacon, self.heard_s = None, now
        if any(each == packet and now - at_s < _DOUBLE_S for each, at_s in self._recent):
            return None
        self._recent.append((packet, now))
        return self._of_sync(packet, now) if isinstance(packet, Sync) else self._stop(0.0, now)

    def _of_sync(self, sync: Sync, now: float) -> Reading | Hold | None:
        take = self.latest.take if self.latest and self.latest.take.name == sync.name else None
        if sync.action == Action.STOP:
            return self._stop(HOLD_S, now) if take else None
        if sync.action != Action.SYNC:
            self._stopped = "", -math.inf
            if take or sync.action == Action.OPEN:
                return None if self.latest else Hold(_OPENING_S)
        elif sync.name == self._stopped[0] and now - self._stopped[1] < _AFTER_STOP_S:
            return None
        if not take:
            self._number += 1
            take = Take(None, self._number, sync.name)
        if sync.action == Action.START:
            return Reading(take, -_START_S, now, is_guess=True)
        return Reading(take, sync.seconds, now, 0 if sync.seconds else sync.frame)

    def _stop(self, hold_s: float, now: float) -> Hold:
        if self.latest:
            self._stopped = self.latest.take.name, now
        return Hold(hold_s)

    def _agrees(self, sync: Sync, now: float) -> bool:
        """As the leader's own packet does, from its second address."""
        latest = self.latest
        return not latest or (latest.take.name == sync.name and abs(latest.at(now) - sync.seconds) < JUMP_S)
