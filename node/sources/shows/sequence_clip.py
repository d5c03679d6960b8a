"""A sequence as a clip: decoded ahead, in a thread, and only the node's own channels.

The thread owns the file. It sleeps until half of what it decoded is used, and a jump breaks off its work.
"""

import asyncio
import os
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path

from node.base.errors import Refused
from node.settings.plan import Plan
from node.sources.shows.clip import Clip
from node.sources.shows.mishaps import as_refusal
from node.sources.shows.sequence_file import Selection, SequenceFile

_AHEAD_S, _AHEAD_BYTES, _FEWEST_AHEAD = 1.0, 3_000_000, 4  # enough for an SD card's hiccup
_SHORTEST_S = 0.1  # or one frame on repeat would take a small board's whole core


async def open_sequence(path: Path, plan: Plan, position_s: float) -> Clip:
    """Its picture at that position is ready. Raises Refused. Cancelled, it leaves no file or thread open."""
    clip, ready = _SequenceClip(path, plan, position_s), asyncio.Event()
    clip.on_ready = ready.set
    try:
        await ready.wait()
        if clip.failure:
            raise clip.failure
    except BaseException:
        clip.close()
        raise
    return clip


class _Overtaken(Exception):
    """What is being decoded is no longer wanted."""


class _SequenceClip(Clip):
    path: Path

    def __init__(self, path: Path, plan: Plan, position_s: float) -> None:
        self.path, self.name, self._patch = path, os.fsencode(path.name).decode(errors="replace"), plan.show
        self._loop, self._turn = asyncio.get_running_loop(), threading.Condition()
        self._pictures = deque[bytes]()  # from frame `_first` on
        self._first = self._asked = self._frames = 0
        self._late: bytes | None = None  # came after its time: on a machine that cannot keep up, it is all there is
        self._jumps = self._jumps_seen = 0
        self._is_awaited, self._is_closed = True, False
        threading.Thread(target=self._run, args=[position_s], name="sequence", daemon=True).start()

    def picture(self, frame: int) -> bytes | None:
        frame = min(frame, self._frames - 1)
        with self._turn:
            pictures = self._pictures
            if self._first <= frame < self._first + len(pictures):
                while self._first < frame - 1:  # one is kept, as a clock that follows another may step back
                    pictures.popleft()
                    self._first += 1
                picture: bytes | None = pictures[frame - self._first]
            else:
                if not 0 <= (frame - self._asked) * self.step_s <= _AHEAD_S:
                    self._jump()
                pictures.clear()
                picture, self._first = self._late, frame
            self._asked, self._late, self._is_awaited = frame, None, not pictures
            if self._has_room(0.5):
                self._turn.notify()
        return picture

    def replan(self, plan: Plan) -> None:
        if plan.show != self._patch:
            with self._turn:
                self._patch, self._first = plan.show, self._asked
                self._jump()

    def close(self) -> None:
        with self._turn:
            self._is_closed = True
            self._jump()

    def _jump(self) -> None:
        self._jumps, self._late = self._jumps + 1, None
        self._pictures.clear()
        self._turn.notify()

    def _has_room(self, share: float) -> bool:
        most = max(_FEWEST_AHEAD, min(_AHEAD_S / self.step_s, _AHEAD_BYTES / max(1, self._patch.size)))
        return len(self._pictures) <= share * most and self._first + len(self._pictures) < self._frames

    def _run(self, position_s: float) -> None:
        try:
            with SequenceFile(self.path, self.name) as file:
                header, file.between = file.header, self._give_way
                self.media, self.step_s, self._frames = header.media, header.step_ms / 1000, header.frames
                self.length_s = max(header.frames * header.step_ms / 1000, _SHORTEST_S)
                frame = int(position_s / self.step_s) if 0 < position_s < self.length_s else 0
                with self._turn:
                    self._first = self._asked = min(frame, self._frames - 1)
                self._decode(file)
        except Exception as error:
            self.failure = as_refusal(error, f"Decoding {self.name}")
            self._tell()

    def _decode(self, file: SequenceFile) -> None:
        patch = selection = None
        while True:
            with self._turn:
                if not self._has_room(1):
                    self._turn.wait_for(lambda: self._is_closed or self._has_room(0.5))
                if self._is_closed:
                    return
                frame, self._jumps_seen, wanted = self._first + len(self._pictures), self._jumps, self._patch
            if wanted is not patch or not selection:
                patch, selection = wanted, Selection(file.header, wanted.runs, wanted.size)
            try:
                self._deliver(frame, file.picture(frame, selection))
            except _Overtaken:
                continue
            except Refused:
                # It plays up to the damage, or on from wherever a seek leads.
                with self._turn:
                    self._turn.wait_for(lambda: self._is_awaited or self._jumps != self._jumps_seen)
                    if self._jumps == self._jumps_seen:
                        raise

    def _deliver(self, frame: int, picture: bytes) -> None:
        with self._turn:
            self._give_way()
            if frame == self._first + len(self._pictures):
                self._pictures.append(picture)
            else:
                self._late = picture
            is_awaited, self._is_awaited = self._is_awaited, False
        if is_awaited:
            self._tell()

    def _give_way(self) -> None:
        if self._jumps != self._jumps_seen:
            raise _Overtaken

    def _tell(self) -> None:
        with suppress(RuntimeError):  # the loop is closed
            self._loop.call_soon_threadsafe(lambda: self._is_closed or self.on_ready())
