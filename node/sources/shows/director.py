"""Decides what plays: what a person asked for, else what a leader plays, else the schedule's slot, else `idle`.

What the schedule wants is a function of the wall clock, so a restart or a step of the clock corrects itself.
"""

import asyncio
import logging
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from time import monotonic
from typing import Protocol

from node.base.errors import Refused
from node.settings.plan import Plan
from node.settings.show_model import folded
from node.sources.shows.player import Player
from node.sources.shows.programme import Origin, Programme
from node.sources.shows.schedule import Schedule, Slot

_RETRY_S = 5.0
_log = logging.getLogger("pixelnode")


class Kept(Protocol):
    """What outlasts a restart."""

    stopped_slot: str | None


class Director:
    """`wall_s` gives Unix time. `run` it for as long as the node runs."""

    def __init__(self, player: Player, plan: Plan, kept: Kept, wall_s: Callable[[], float]) -> None:
        self._player, self._kept, self._wall_s = player, kept, wall_s
        self._dropped: Programme | None = None  # it plays on only until the next has its first picture
        self.slot: Slot | None = None  # in which the clock is
        self.is_led = False  # until `unfollow`, the last picture of a leader's item stays
        self.has_left_leader = False  # stopped by hand, until the leader's next item
        self._retry_s: dict[str, float] = {}
        self._turn, self._stale = asyncio.Lock(), asyncio.Event()
        player.on_end = self._stale.set
        self.replan(plan)

    @property
    def origin(self) -> Origin | None:
        programme = self._player.programme
        return programme.origin if programme and programme is not self._dropped else None

    def replan(self, plan: Plan) -> None:
        self._settings, self.schedule = plan.settings, Schedule(plan.settings)
        self._playlists = {folded(each.name): each for each in plan.settings.playlists}
        if (programme := self._player.programme) and (playlist := self._playlists.get(folded(programme.name))):
            programme.playlist = playlist
        self.review()

    def review(self) -> None:
        """After a change to the files or the clock."""
        self._retry_s.clear()
        self._stale.set()

    async def run(self) -> None:
        while True:
            self._stale.clear()
            async with self._turn:
                await self._settle()
            is_waiting = self._settings.schedule or self._retry_s
            with suppress(TimeoutError):
                async with asyncio.timeout(1.002 - self._wall_s() % 1 if is_waiting else None):
                    await self._stale.wait()

    async def play(self, name: str, repeat: bool | None, fade_s: float | None = None) -> None:
        await self.take_over(self.programme(name, "hand", repeat), fade_s)

    async def take_over(self, programme: Programme, fade_s: float | None) -> None:
        """By hand. It ends with the slot that the clock is in, or when the next begins. Raises Refused."""
        programme.fade_s = fade_s
        async with self._turn:
            self._follow_clock()
            await self._player.play(programme)

    async def stop(self, after_item: bool) -> None:
        """By hand. The schedule then waits for its next slot."""
        async with self._turn:
            self._follow_clock()
            self._kept.stopped_slot = self.slot.key if self.slot else None
            self.has_left_leader |= self.origin == "leader"
            if self.origin != "idle":
                self._let_go(after_item and self.origin != "leader")
            await self._settle()

    async def resume(self) -> None:
        """Back to what would play if no one had played or stopped anything."""
        async with self._turn:
            self._kept.stopped_slot, self.has_left_leader = None, False
            if self.origin == "hand" or self._is_finishing:
                self._let_go(False)
            await self._settle()

    async def follow(self, programme: Programme, position_s: float) -> None:
        """What a leader plays, unless a person has asked for something else. Raises Refused."""
        async with self._turn:
            if self.origin != "hand":
                await self._player.play(programme, position_s)
                self.is_led = True

    def unfollow(self) -> None:
        if self.origin == "leader":
            self._let_go(False)
        if self.is_led:
            self.is_led = False
            self._stale.set()

    def _let_go(self, after_item: bool) -> None:
        if after_item:
            self._player.finish()
        else:
            self._dropped = self._player.programme

    def _follow_clock(self) -> None:
        ended, self.slot = self.slot, self.schedule.at(self._wall_s())
        if (ended and ended.key) != (self.slot and self.slot.key) and self.origin in ("hand", "schedule"):
            goes_on = self.origin == "schedule" and ended and self.slot and ended.play == self.slot.play
            if not goes_on and not self._is_finishing:
                self._let_go(bool(ended and ended.lets_item_finish))

    @property
    def _is_finishing(self) -> bool:
        return bool(self._player.programme and self._player.programme.is_finishing)

    @property
    def _is_slot_wanted(self) -> bool:
        return bool(self.slot and self.slot.key != self._kept.stopped_slot)

    def _wanted(self) -> Iterator[tuple[Origin, str]]:
        if self.slot and self._is_slot_wanted:
            yield "schedule", self.slot.play
        if self._settings.shows.idle:
            yield "idle", self._settings.shows.idle

    async def _settle(self) -> None:
        self._follow_clock()
        is_paused = self._player.cue and self._player.cue.playhead.is_paused
        if self._is_finishing and is_paused and self._is_slot_wanted and not self._player.is_moving_on:
            self._let_go(False)  # or it would keep every later slot waiting
        if self.origin in ("hand", "leader") or (self.origin and self._is_finishing):
            return
        if self.is_led and not self._player.programme:
            return
        wanted, now = list(self._wanted()), monotonic()
        self._retry_s = {name: self._retry_s[name] for _, name in wanted if name in self._retry_s}
        for origin, name in wanted:
            playing = self._player.programme
            if playing and (self.origin, folded(playing.name)) == (origin, folded(name)):
                return
            if now >= self._retry_s.get(name, -math.inf):
                try:
                    await self._player.play(self.programme(name, origin, True))
                    _log.info("Playing %s, as %s.", name, "scheduled" if origin == "schedule" else "nothing else does")
                    self._retry_s.pop(name, None)
                    return
                except Refused:  # the player has a finding
                    self._retry_s[name] = now + _RETRY_S
        self._player.stop()

    def programme(self, name: str, origin: Origin, repeat: bool | None) -> Programme:
        if playlist := self._playlists.get(folded(name)):
            return Programme(playlist, origin, playlist.repeat if repeat is None else repeat)
        return Programme.of_one(name, origin, bool(repeat))
