"""An audio file beside a playhead. The lights are where the sound is, less the offset; either may follow the other."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from time import monotonic

from node.settings.show_model import ShowSettings
from node.sources.shows.mpv import Mpv, Unplayable, failed
from node.sources.shows.playhead import Playhead

START_S = 0.1  # a position before this is a song's start
_STEP_S = 0.25  # between two readings of the sound's clock
_STARTING_STEP_S = 0.005
_SLOW_ANSWER_S = 0.02  # a reading that took longer has no exact time
_STALL_S = 3.0  # longer than a wireless speaker takes to wake
_LEAD_S = 0.1  # how far ahead of running lights the sound is loaded, at first
_CLOSE_S = 0.06  # a sound that is late by less begins where it is, and catches up
_ASTRAY_S = 0.25  # a following sound that is further off is loaded again
_MOST_TRIM = 0.03  # of its speed
_CATCH_UP_S, _LEARN_S2 = 2.0, 16.0  # critically damped: the second is four times the square of the first


class Soundtrack:
    """`settings` gives the present ones. Its methods raise Fault and Unplayable."""

    def __init__(self, mpv: Mpv, path: Path, playhead: Playhead, settings: Callable[[], ShowSettings]) -> None:
        self._mpv, self.path, self._playhead, self._settings = mpv, path, playhead, settings
        self._offset_s = settings().audio_offset_ms / 1000
        self._volume: float | None = None
        self._loaded_s = self._heard_s = self._heard_at_s = 0.0
        self.is_sounding = False

    async def lead(self, on_start: Callable[[], object]) -> None:
        """Until the sound ends. Lights that are held are let go when it gets to them; others are joined."""
        playhead = self._playhead
        await self._begin()
        while reading := await self._read(_STARTING_STEP_S if playhead.is_held else _STEP_S):
            position_s, now = reading
            if not playhead.is_held:
                playhead.follow(position_s, now)
            elif position_s >= playhead.at(now):
                playhead.move(position_s, now)
                on_start()

    async def follow(self) -> None:
        """Until the lights' clock is paused or the sound ends. Its speed is trimmed to keep to that clock."""
        await self._begin()
        drift = 0.0
        while not self._playhead.is_paused and (reading := await self._read(_STEP_S)):
            ahead_s = reading[0] - self._playhead.at(reading[1])
            if abs(ahead_s) > _ASTRAY_S:
                await self._begin()
            else:
                drift = _trim(drift + ahead_s * _STEP_S / _LEARN_S2)
                await self._mpv.set("speed", 1 - _trim(drift + ahead_s / _CATCH_UP_S))

    async def _begin(self) -> None:
        await self._mpv.set("audio-device", self._settings().audio_device or "auto")
        await self._mpv.set("speed", 1.0)
        await self._set_volume()
        if self._playhead.is_held:
            await self._load(self._due_s() if self._playhead.at(monotonic()) >= START_S else 0.0)
        else:
            await self._load_ahead()
        await self._mpv.set("pause", False)
        self._heard_s, self._heard_at_s = self._loaded_s, monotonic()

    async def _load_ahead(self) -> None:
        """Returns when the running lights have come to where the sound is loaded."""
        lead_s = _LEAD_S
        await self._load(self._due_s() + lead_s if self._due_s() >= _CLOSE_S else 0.0)
        while not self._is_over() and (early_s := self._loaded_s - self._due_s()) < -_CLOSE_S:
            lead_s = min(2 * lead_s, _STALL_S)
            await self._load(self._due_s() + lead_s)
        if not self._is_over():
            await asyncio.sleep(min(early_s, max(lead_s, -self._offset_s)))

    async def _load(self, position_s: float) -> None:
        self._loaded_s, self.is_sounding = max(0.0, position_s), False
        await self._mpv.load(self.path, self._loaded_s)

    async def _read(self, step_s: float) -> tuple[float, float] | None:
        """Where the sound has the lights, and when; None at its end. A clock that stands still gives no reading."""
        while not self._is_over():
            await asyncio.sleep(step_s)
            await self._set_volume()
            asked_s = monotonic()
            heard_s = await self._mpv.get("audio-pts")
            now = monotonic()
            moved_s, passed_s = (heard_s or 0.0) - self._heard_s, now - self._heard_at_s
            if moved_s > 0.001:
                is_steady = moved_s > passed_s / 2 or self._playhead.is_held
                self._heard_s, self._heard_at_s, self.is_sounding = heard_s, now, True
                if is_steady and now - asked_s < _SLOW_ANSWER_S:
                    return heard_s - self._offset_s, (asked_s + now) / 2
            elif passed_s > _STALL_S:
                raise failed(f"has played nothing for {_STALL_S:.0f} s")
        return None

    async def _set_volume(self) -> None:
        if (volume := self._settings().volume) != self._volume:
            await self._mpv.set("volume", volume)
            self._volume = volume

    def _due_s(self) -> float:
        return self._playhead.at(monotonic()) + self._offset_s

    def _is_over(self) -> bool:
        try:
            return self._mpv.is_over()
        except Unplayable as error:
            if self._loaded_s and "no audio or video data" in str(error):  # it was loaded past its end
                return True
            raise


def _trim(share: float) -> float:
    return min(max(share, -_MOST_TRIM), _MOST_TRIM)
