"""Plays each sequence's audio, and has the lights follow its clock.

Every change, be it a new item, a pause, a seek or another device, ends one *take* and begins the next from where the
lights are. After a person's change they hold their picture until the sound is there, so that none of it is cut off.
"""

import asyncio
import logging
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

from node.base.answer import Answer
from node.settings.plan import Plan
from node.sources.shows.cue import Cue
from node.sources.shows.library import Library
from node.sources.shows.player import Player
from outputs.findings import Fault, Finding

if TYPE_CHECKING:
    from node.sources.shows.mpv import Mpv
    from node.sources.shows.soundtrack import Soundtrack

_LONGEST_HOLD_S = 5.0  # besides the offset
_LINGER_S = 60.0  # for which mpv is kept with nothing to play
_FIRST_RETRY_S, _LAST_RETRY_S = 0.5, 16.0
_WATCH_S = 0.25  # a leader moves a follower's playhead without a word
_FINDING_S = 3600.0
_MOST_FINDINGS = 8
_OF_MACHINE = ""  # the key of a finding that is about no one file
_log = logging.getLogger("pixelnode")


class AudioStatus(Answer, frozen=True):
    file: str | None  # that is sounding


class Audio:
    def __init__(self, player: Player, library: Library, plan: Plan) -> None:
        self._player, self._library, self._settings = player, library, plan.settings.shows
        self._mpv: Mpv | None = None
        self._used_s = 0.0  # when that last had something to play
        self._track: Soundtrack | None = None
        self._stale = asyncio.Event()
        self._wait_at_s: float | None = None  # where the lights are to wait for the next take
        self._is_telling = False
        self._silences: dict[str, tuple[Finding, float]] = {}
        player.watchers.append(self._moved)

    def replan(self, plan: Plan) -> None:
        old, self._settings = self._settings, plan.settings.shows
        keys = "audio", "audio_device", "audio_offset_ms", "folder"  # the take itself keeps up with the volume
        if any(getattr(old, key) != getattr(self._settings, key) for key in keys):
            self._silences.clear()
            self._stale.set()

    def review(self) -> None:
        """After a change to the files."""
        self._silences = {key: each for key, each in self._silences.items() if key == _OF_MACHINE}
        if not self._track:
            self._stale.set()

    def status(self, now: float) -> AudioStatus:
        return AudioStatus(file=self._track.path.name if self._track and self._track.is_sounding else None)

    def findings(self, now: float) -> list[Finding]:
        self._forget_mended()
        return [finding for finding, at_s in self._silences.values() if now - at_s < _FINDING_S]

    async def run(self) -> None:
        """For as long as the node runs."""
        try:
            while True:
                self._stale.clear()
                async with asyncio.TaskGroup() as group:
                    take = group.create_task(self._take())
                    await self._stale.wait()
                    take.cancel()
        finally:
            await self._close()

    def _moved(self) -> None:
        if not self._is_telling:
            cue = self._player.cue
            self._wait_at_s = cue.playhead.at(monotonic()) if cue else None
            self._stale.set()

    async def _take(self) -> None:
        cue, programme = self._player.cue, self._player.programme
        wait_at_s, self._wait_at_s = self._wait_at_s, None
        if cue and programme and cue.clip.path and self._settings.audio:
            if programme.origin == "leader":
                await self._keep_to_leader(cue)
            elif not cue.playhead.is_paused:
                await self._play(cue, wait_at_s, is_following=False)
        await self._rest()

    async def _keep_to_leader(self, cue: Cue) -> None:
        """Plays again whenever its leader has moved back or gone on."""
        while cue.playhead.is_paused or await self._play(cue, None, is_following=True):
            await self._silence()
            was_paused, ended_s = cue.playhead.is_paused, cue.playhead.at(monotonic())
            while cue.playhead.is_paused or not (was_paused or cue.playhead.at(monotonic()) < ended_s):
                await asyncio.sleep(_WATCH_S)

    async def _play(self, cue: Cue, wait_at_s: float | None, is_following: bool) -> bool:
        """Tries until the sound has ended. False if there is no file."""
        assert cue.clip.path
        name, media, retry_s = cue.clip.path.name, cue.clip.media, _FIRST_RETRY_S
        while path := await asyncio.to_thread(self._library.audio, name, media):
            began_s = monotonic()
            if await self._sound(cue, path, wait_at_s, is_following):
                return True
            retry_s = _FIRST_RETRY_S if monotonic() - began_s > 2 * _LAST_RETRY_S else retry_s
            await asyncio.sleep(retry_s)
            wait_at_s, retry_s = None, min(2 * retry_s, _LAST_RETRY_S)
        if media and not is_following:  # most followers have no speaker
            remedy = "Upload it on the Shows page. If this node needs no sound, turn shows.audio off."
            self._note(cue.clip.name, Finding("audio_missing", f"{name} is silent, as there is no {media}.", remedy))
        return False

    async def _sound(self, cue: Cue, path: Path, wait_at_s: float | None, is_following: bool) -> bool:
        """False if it failed, which is then a finding."""
        # Most nodes never need these.
        from node.sources.shows.mpv import Mpv, Unplayable
        from node.sources.shows.soundtrack import Soundtrack

        if self._mpv and self._mpv.has_ended:  # while it had nothing to play
            await self._close()
        self._mpv = self._mpv or Mpv()
        track = self._track = Soundtrack(self._mpv, path, cue.playhead, lambda: self._settings)
        self._silences.pop(cue.clip.name, None)  # its file is there
        if wait_at_s is not None:
            cue.playhead.move(wait_at_s, monotonic())
            self._hold(cue, True)
        longest_s = _LONGEST_HOLD_S + max(0, self._settings.audio_offset_ms / 1000)
        impatience = asyncio.get_running_loop().call_later(longest_s, self._give_up_waiting, cue)
        try:
            try:
                await (track.follow() if is_following else track.lead(lambda: self._let_go(cue)))
            finally:
                impatience.cancel()
                self._forget_mended()
                self._track, self._used_s = None, monotonic()
                self._let_go(cue)
        except Unplayable as error:
            if error.is_of_device:
                self._note(_OF_MACHINE, _no_device(self._settings.audio_device))
            else:
                cause = f"{cue.clip.name} is silent, as mpv cannot play {path.name}: {error}."
                self._note(path.name, Finding("bad_audio", cause, "Upload it again, as MP3, WAV, Ogg or FLAC."))
            return False
        except Fault as fault:
            if track.is_sounding:  # the finding may be gone before anyone has seen it
                _log.warning("%s", fault.finding)
            self._note(_OF_MACHINE, fault.finding)
            await self._close()
            return False
        return True

    def _give_up_waiting(self, cue: Cue) -> None:
        if cue.playhead.is_held:
            self._let_go(cue)
            self._stale.set()  # the next take joins them

    def _let_go(self, cue: Cue) -> None:
        if cue.playhead.is_held:
            self._hold(cue, False)

    def _hold(self, cue: Cue, is_held: bool) -> None:
        cue.playhead.hold(is_held, monotonic())
        if cue is self._player.cue and not self._stale.is_set():
            self._is_telling = True  # a leader's followers must hear of it
            self._player.tell()
            self._is_telling = False

    async def _rest(self) -> None:
        await self._silence()
        if self._mpv:
            await asyncio.sleep(self._used_s + _LINGER_S - monotonic() if self._settings.audio else 0)
            await self._close()

    async def _silence(self) -> None:
        try:
            if self._mpv:
                await self._mpv.stop()
        except Fault:
            await self._close()

    async def _close(self) -> None:
        mpv, self._mpv = self._mpv, None
        if mpv:
            await mpv.close()

    def _note(self, key: str, finding: Finding) -> None:
        self._silences.pop(key, None)
        self._silences[key] = finding, monotonic()
        if len(self._silences) > _MOST_FINDINGS:
            del self._silences[next(iter(self._silences))]

    def _forget_mended(self) -> None:
        if self._track and self._track.is_sounding:
            for key in (_OF_MACHINE, self._track.path.name):
                self._silences.pop(key, None)


def _no_device(device: str | None) -> Finding:
    cause = f"There is no sound, as {f'the sound card {device}' if device else 'the default sound card'} does not open."
    remedy = "Plug it in, or choose another on the Shows page. The node's user must be in the group audio."
    return Finding("no_audio_device", cause, remedy)
