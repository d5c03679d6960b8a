"""Has the player play what the leader does. A reading steers at once; files are opened by `run`, one at a time."""

import asyncio
import math
from contextlib import suppress
from dataclasses import replace
from time import monotonic

from node.base.errors import Refused
from node.settings.plan import Plan
from node.settings.show_model import Item
from node.sources.shows.cue import Cue
from node.sources.shows.director import Director
from node.sources.shows.followed import Followed, item_for
from node.sources.shows.library import Library
from node.sources.shows.player import Player
from node.sources.shows.playhead import JUMP_S
from node.sources.shows.readings import HOLD_S, SILENT_S, Hold, Reading, Take

_FALLBACK = "fallback.fseq"
_NODE_JUMP_S = 0.02  # a node's readings are exact, so a greater error is a seek
_NEAR_END_S = 0.1
_RETRY_S = 2.0
_BETWEEN_OPENINGS_S = 0.02
_GIVE_UP_S = 30.0  # of silence, for what would not end by itself
_MOST_MISSING = 4


class Follower:
    def __init__(self, director: Director, player: Player, library: Library, plan: Plan) -> None:
        self._director, self._player, self._library, self.plan = director, player, library, plan
        self.missing: dict[str, float] = {}  # the leader's sequences that are not here, and when each was last wanted
        self.failure: Refused | None = None  # of one that is
        self.error_s: float | None = None  # ahead of the leader
        self._reading: Reading | None = None
        self._hold_until_s = -math.inf
        self._cue: Cue | None = None  # the leader's item, if the player has it
        self._take: Take | None = None  # of that
        self._is_guess = True  # its position
        self._over: tuple[Take | None, float] = None, 0.0  # the last to end by itself, and where
        self._tried: tuple[Take | None, float] = None, 0.0  # the last that could not be opened, and when
        self._sought: tuple[Take | None, float] = None, 0.0  # the same, of upcoming ones
        self._stale = asyncio.Event()

    def take(self, news: Reading | Hold) -> None:
        now = monotonic()
        if isinstance(news, Hold):
            self._hold(news.seconds, now)
        else:
            reading = self._ahead_of(news, now)
            if not self._reading or self._reading.take != reading.take:
                self._director.has_left_leader, self.failure = False, None
            self._reading = reading
            if self._followed and self._followed.announced == reading.take:
                self._player.next()
            else:
                self._steer()
        self._stale.set()

    async def run(self) -> None:
        self._player.watchers.append(self._player_changed)
        try:
            while True:
                self._stale.clear()
                await self._settle()
                hold_s = self._hold_until_s - monotonic()
                with suppress(TimeoutError):
                    async with asyncio.timeout(hold_s + 0.001 if hold_s > 0 else 1 if self._director.is_led else None):
                        await self._stale.wait()
        finally:
            self._player.watchers.remove(self._player_changed)
            self._director.unfollow()

    @property
    def may_follow(self) -> bool:
        """Not against a person's wish."""
        return self._director.origin != "hand" and not self._director.has_left_leader

    @property
    def _lead_s(self) -> float:
        """A follower that is to run behind gets its readings late instead."""
        return max(0, self.plan.settings.shows.multisync_offset_ms) / 1000

    @property
    def _followed(self) -> Followed | None:
        programme = self._player.programme
        return programme if isinstance(programme, Followed) and self._director.origin else None

    def _ahead_of(self, reading: Reading, now: float) -> Reading:
        """With the offset. That, or a packet's time on the way, may put the follower in the next item already."""
        reading = replace(reading, position_s=reading.position_s + self._lead_s)
        slack_s = _NEAR_END_S if self._take == reading.upcoming and not reading.is_paused else 0.0
        if not reading.upcoming or reading.at(now) < reading.length_s - slack_s:
            return reading
        position_s = reading.position_s - reading.length_s
        return replace(reading, take=reading.upcoming, position_s=position_s, length_s=math.inf, upcoming=None)

    def _hold(self, seconds: float, now: float) -> None:
        self._reading, self.error_s, self._hold_until_s = None, None, now + seconds
        self._announce(None, None)
        if (cue := self._cue) and cue.playhead.at(now) < cue.length_s - _NEAR_END_S:
            self._player.pause(True)

    def _steer(self) -> None:
        reading, cue = self._reading, self._cue
        if not reading or not cue or reading.take != self._take or not self._followed:
            return
        self._player.pause(reading.is_paused)
        now, playhead, is_exact = monotonic(), cue.playhead, reading.take.run is not None
        cue.length_s, position_s = min(cue.clip.length_s, reading.length_s), reading.at(now, cue.clip.step_s)
        ahead_s = playhead.at(now) - position_s
        self.error_s = self.error_s if self._is_guess else ahead_s
        if abs(ahead_s) >= (_NODE_JUMP_S if is_exact or self._is_guess else JUMP_S):
            self._player.seek(position_s)
        elif self._is_guess or reading.is_paused:
            playhead.move(position_s, now)
        if is_exact:
            playhead.match(position_s, reading.rate, now)
        elif not reading.is_guess:
            playhead.follow(position_s, now)
        self._is_guess = reading.is_guess

    def _player_changed(self) -> None:
        followed, last, now = self._followed, self._cue, monotonic()
        cue = self._player.cue if followed else None
        if cue is last:
            return
        if last and (last.clip.failure or last.playhead.at(now) >= last.length_s - _NEAR_END_S):
            self._over, self.failure = (self._take, 0.0 if last.clip.failure else last.length_s), last.clip.failure
            if self._reading:
                self._hold_until_s = now + HOLD_S + self._lead_s
        self._cue, self._take, self._is_guess = cue, followed.take if followed else None, True
        self.error_s = self.error_s if cue else None
        self._steer()
        self._stale.set()

    async def _settle(self) -> None:
        reading, now = self._reading, monotonic()
        if reading and now - reading.at_s < SILENT_S and self.may_follow:
            if reading.take == self._take:
                await self._prepare(reading)
            elif self._is_to_open(reading, now):
                await self._open(reading)
                await asyncio.sleep(_BETWEEN_OPENINGS_S)
        if monotonic() >= self._hold_until_s and not self._goes_on(monotonic()):
            self._director.unfollow()

    def _goes_on(self, now: float) -> bool:
        if not self._reading or self._director.origin != "leader":
            return bool(self._reading and self._stale.is_set() and self._is_to_open(self._reading, now))
        ends = self._cue and self._cue.length_s < math.inf and not self._cue.playhead.is_paused
        return bool(ends) or now - self._reading.at_s < _GIVE_UP_S

    def _is_to_open(self, reading: Reading, now: float) -> bool:
        is_over = self._over[0] == reading.take and reading.at(now) >= self._over[1] - JUMP_S
        is_coming = self._followed and self._followed.announced == reading.take
        return not (is_over or is_coming) and _is_due(reading.take, self._tried, now)

    async def _open(self, reading: Reading) -> None:
        is_retry = self._tried[0] == reading.take
        if item := await self._look_up(reading.take.name):
            try:
                await self._director.follow(Followed(reading.take, item), max(0.0, reading.at(monotonic())))
                self.failure, self._tried = None, (None, 0.0)
                return
            except Refused as refused:  # the player has a finding
                self.failure = refused
        self._tried = reading.take, monotonic()
        if not (is_retry and self._director.origin == "leader"):
            await self._fall_back()

    async def _fall_back(self) -> None:
        name = self.plan.settings.shows.fallback
        if not name and (item := await item_for(_FALLBACK, self._library, self.plan.name)):
            name = item.play
        with suppress(Refused):
            if name:
                await self._director.follow(self._director.programme(name, "leader", True), 0.0)
                return
        self._director.unfollow()

    async def _prepare(self, reading: Reading) -> None:
        """Has the player open the next item ahead, unless this one is to end before the leader's does."""
        followed, cue, upcoming = self._followed, self._cue, reading.upcoming
        if not followed or not cue or followed.announced == upcoming:
            return
        self._announce(None, None)
        if upcoming and cue.length_s > reading.length_s - _NEAR_END_S and _is_due(upcoming, self._sought, monotonic()):
            self._sought = upcoming, monotonic()
            item = await self._look_up(upcoming.name)
            if self._cue is cue and self._reading:
                self._announce(upcoming, item)
            await asyncio.sleep(_BETWEEN_OPENINGS_S)

    def _announce(self, take: Take | None, item: Item | None) -> None:
        if (followed := self._followed) and (item or followed.announced):
            followed.announce(take, item)
            self._player.reopen()

    async def _look_up(self, name: str) -> Item | None:
        item = await item_for(name, self._library, self.plan.name)
        self.missing.pop(name, None)
        if not item:
            self.missing = dict([*self.missing.items(), (name, monotonic())][-_MOST_MISSING:])
        return item


def _is_due(take: Take, tried: tuple[Take | None, float], now: float) -> bool:
    return take != tried[0] or now - tried[1] >= _RETRY_S
