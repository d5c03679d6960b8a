"""Tells the network what the player plays: other nodes by a beacon, and FPP's remotes as FPP would."""

import asyncio
import math
import secrets
from collections.abc import Callable
from time import monotonic

from node.sources.shows.clip import Clip, Pause
from node.sources.shows.cue import Cue
from node.sources.shows.player import Player
from protocols.multisync import FASTEST, SLOWEST, Action, Beacon, Blank, Packet, State, Sync

_EVERY_S = 0.25
_OPENING_S, _EVERY_AT_OPENING_S = 0.8, 0.1  # at 25 ms a frame, these are FPP's own times
_EVERY_IN_DARK_S = 1.0
_FIRST_WORD_S = 2.0  # after a restart, followers play on while the schedule opens its first item
_HOLDING_S = 0.01
_START_S = 0.1  # later in an item, a start would show its first frame, and a sync does alone
_EARLY_S = 0.002  # of a timer


class Leader:
    def __init__(self, player: Player, send: Callable[[Packet], object]) -> None:
        self._player, self._send = player, send
        self.run = secrets.randbits(64)
        self._state, self._number = State.DARK, 0
        self._cue: Cue | None = None
        self._files: list[tuple[str, bool]] = []  # that FPP's remotes play, and whether each is media
        self._media_half_s = -1
        self._loop = asyncio.get_running_loop()
        self._timer = self._loop.call_later(0 if player.cue else _FIRST_WORD_S, self._tick)
        player.watchers.append(self._changed)

    def close(self) -> None:
        self._player.watchers.remove(self._changed)
        self._timer.cancel()
        if self._state != State.DARK:
            self._rest(State.DARK)

    def _changed(self) -> None:
        """FPP's remotes cannot pause or run back. They stop, and the next sync starts them at its place."""
        self._timer.cancel()
        self._tick(is_moved=True)

    def _tick(self, is_moved: bool = False) -> None:
        cue = self._player.cue
        if cue and not cue.clip.is_saved:  # followers do not have it, so they go on with an endless scene
            cue, is_moved = self._cue if self._cue and self._cue.length_s == math.inf else None, False
        if cue:
            wait_s = self._announce(cue, is_moved)
        elif self._player.source.is_on and not self._player.cue:
            wait_s = _HOLDING_S
            if self._state != State.HOLDING:
                self._rest(State.HOLDING)
        else:
            wait_s = _EVERY_IN_DARK_S
            self._rest(State.DARK)
        self._timer = self._loop.call_later(wait_s, self._tick)

    def _rest(self, state: State) -> None:
        self._send(Beacon(self.run, monotonic(), state))
        self._stop_remotes()
        if state == State.DARK != self._state:
            self._send(Blank())
        self._state, self._cue = state, None

    def _announce(self, cue: Cue, is_moved: bool) -> float:
        """Returns the time until the next. The beacon goes first, so that nodes know to ignore the rest."""
        if is_new := cue is not self._cue:
            self._cue, self._number = cue, self._number + 1
        now, playhead, clip, upcoming = monotonic(), cue.playhead, cue.clip, self._player.upcoming
        stands = playhead.is_paused or playhead.is_held
        self._state, position_s = State.PAUSED if stands else State.PLAYING, playhead.at(now)
        rate = 1.0 if stands else (playhead.at(now + _EVERY_S) - position_s) / _EVERY_S
        place = position_s, min(max(rate, SLOWEST), FASTEST), cue.length_s
        next_name = _name(upcoming) if upcoming else None
        self._send(Beacon(self.run, now, self._state, self._number, _name(clip), *place, next_name))
        if is_new or playhead.is_paused or (is_moved and not stands):  # not dark for a wait for the sound
            self._stop_remotes()
        every_s = _EVERY_AT_OPENING_S if position_s + _EARLY_S < _OPENING_S else _EVERY_S
        if not clip.path or stands:
            return _EVERY_S if stands else every_s
        frame = max(0, int((position_s + _EARLY_S) / clip.step_s))
        if position_s + _EARLY_S < cue.length_s:
            self._sync_remotes(clip, frame, max(0.0, position_s))
        frames = max(1, round(every_s / clip.step_s))  # remotes round to a frame, so a sync leaves as one begins
        return min(playhead.wait_s((frame // frames + 1) * frames * clip.step_s, now), 2 * _EVERY_S)

    def _sync_remotes(self, clip: Clip, frame: int, position_s: float) -> None:
        assert clip.path
        if not self._files:
            self._files, self._media_half_s = [(clip.path.name, False)], -1
            if clip.media:
                self._files.append((clip.media, True))
            if position_s < _START_S:
                self._tell_remotes(Action.OPEN)
                self._tell_remotes(Action.START)
        self._send(Sync(Action.SYNC, clip.path.name, frame, position_s))
        if clip.media and (half_s := int(2 * (position_s + _EARLY_S))) != self._media_half_s:
            self._media_half_s = half_s
            self._send(Sync(Action.SYNC, clip.media, 0, position_s, is_media=True))

    def _stop_remotes(self) -> None:
        self._tell_remotes(Action.STOP)
        self._files = []

    def _tell_remotes(self, action: Action) -> None:
        for name, is_media in self._files:
            self._send(Sync(action, name, is_media=is_media))


def _name(clip: Clip) -> str:
    return "" if isinstance(clip, Pause) else clip.name
