"""One mpv process, spoken to over a socket pair. No one else can reach that, and mpv ends when it closes."""

import asyncio
import itertools
import json
import os
import socket
import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

from outputs.findings import Fault

_START_S = 15.0  # from a small board's SD card
_OPEN_S = 5.0
_ANSWER_S = 2.0
_LONGEST_LINE = 1 << 20
_OPTIONS = (
    *("--no-config", "--idle", "--no-terminal", "--no-video", "--no-sub", "--input-default-bindings=no"),
    *("--load-scripts=no", "--ytdl=no", "--osc=no", "--load-stats-overlay=no", "--load-osd-console=no"),
    *("--load-auto-profiles=no", "--resume-playback=no", "--autoload-files=no", "--access-references=no"),
    # mpv goes by a file's content. None of these formats can name another file, as a playlist or an EDL does.
    *("--demuxer=lavf", "--demuxer-lavf-o=format_whitelist=[mp3,wav,ogg,flac,aac,mov,aiff,asf,au,matroska,avi]"),
    # Its speed is only ever trimmed, and resampling keeps its clock exact.
    *("--audio-pitch-correction=no", "--hr-seek=yes", "--audio-client-name=pixelnode"),
)
_NOT_FOR_MPV = ("PIXELNODE_", "NOTIFY_SOCKET")


class Unplayable(Exception):
    """mpv works, but gave up on a file. The text is mpv's own."""

    @property
    def is_of_device(self) -> bool:
        return "audio output" in str(self)


def failed(how: str) -> Fault:
    remedy = "The node starts it again. If this goes on, check the sound card and the free memory."
    return Fault("audio_failed", f"The audio player, mpv, {how}.", remedy)


class Mpv:
    """It starts when it is made. Its methods raise Fault once it has ended or hangs, and may be cancelled."""

    def __init__(self) -> None:
        self._socket, theirs = socket.socketpair()
        self._fault: Fault | None = None
        self._writer: asyncio.StreamWriter | None = None
        self._news, self._requests = asyncio.Event(), itertools.count(1)
        self._answers: dict[int, dict[str, Any] | None] = {}  # those that are waited for
        self._has_answered = False
        self._asked_s: float | None = None  # since when it owes an answer, also to one who has stopped waiting
        # mpv numbers each file that it is given.
        self._wanted = self._begun = self._ready = self._ended = 0
        self._error: str | None = None  # with which that one ended
        self._running = asyncio.create_task(self._run(theirs))

    @property
    def has_ended(self) -> bool:
        return self._running.done()

    async def close(self) -> None:
        self._fault = self._fault or failed("was stopped")
        with suppress(OSError):  # it has closed already
            self._socket.shutdown(socket.SHUT_RDWR)
        await asyncio.shield(self._running)

    async def get(self, name: str) -> Any:
        """None if it has no value now."""
        return await self._ask("get_property", name)

    async def set(self, name: str, value: object) -> None:
        await self._ask("set_property", name, value)

    async def load(self, path: Path, position_s: float) -> None:
        """Leaves it paused there, with the device open; or else it `is_over`."""
        await self.set("pause", True)
        await self.set("start", f"{position_s:.4f}")
        # A path that begins with a slash is never taken for a URL.
        self._wanted = (await self._ask("loadfile", str(path.absolute())))["playlist_entry_id"]
        await self._until(lambda: self._wanted in (self._ready, self._ended), _OPEN_S)

    async def stop(self) -> None:
        await self._ask("stop")

    def is_over(self) -> bool:
        """Whether the file has played to its end. Raises Unplayable."""
        if self._ended == self._wanted and self._error:
            raise Unplayable(self._error)
        return self._ended == self._wanted

    async def _ask(self, *command: object) -> Any:
        await self._until(lambda: self._writer, _START_S)
        assert self._writer
        request = next(self._requests)
        self._answers[request] = None
        try:
            line = json.dumps({"command": command, "request_id": request}, ensure_ascii=False)
            self._writer.write(os.fsencode(line) + b"\n")
            self._asked_s = self._asked_s or monotonic()
            limit_s = _ANSWER_S if self._has_answered else _START_S
            await self._until(lambda: self._answers[request], self._asked_s + limit_s - monotonic())
            return (self._answers[request] or {}).get("data")
        finally:
            del self._answers[request]

    async def _until(self, condition: Callable[[], object], limit_s: float) -> None:
        try:
            async with asyncio.timeout(limit_s):
                while not self._fault and not condition():
                    self._news.clear()
                    await self._news.wait()
        except TimeoutError:
            self._fault = failed("has stopped answering")
        if self._fault:
            raise self._fault

    async def _run(self, theirs: socket.socket) -> None:
        process = None
        reader, writer = await asyncio.open_unix_connection(sock=self._socket, limit=_LONGEST_LINE)
        try:
            with theirs:
                process = await asyncio.to_thread(_start, theirs.fileno())
            self._writer = writer
            self._news.set()
            with suppress(OSError, ValueError):
                async for line in reader:
                    self._take(json.loads(line.decode(errors="replace")))
        except FileNotFoundError:
            remedy = "Install it with apt install mpv, or build the Docker image with AUDIO=yes."
            self._fault = Fault("no_mpv", "The audio player, mpv, is not installed.", remedy)
        except OSError as error:
            self._fault = failed(f"cannot be started: {error.strerror}")
        finally:
            self._fault = self._fault or failed("has ended by itself")
            self._news.set()
            writer.close()
            if process:
                process.kill()
                await asyncio.to_thread(process.wait)

    def _take(self, said: dict[str, Any]) -> None:
        match said.get("event"):
            case "start-file":
                self._begun = said["playlist_entry_id"]
            case "playback-restart":
                self._ready = self._begun
            case "end-file":
                self._ended, self._error = said["playlist_entry_id"], said.get("file_error")
            case None:
                self._asked_s, self._has_answered = None, True
                if said["request_id"] in self._answers:
                    self._answers[said["request_id"]] = said
        self._news.set()


def _start(descriptor: int) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        ["mpv", *_OPTIONS, f"--input-ipc-client=fd://{descriptor}"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        pass_fds=[descriptor],
        env={name: value for name, value in os.environ.items() if not name.startswith(_NOT_FOR_MPV)},
        start_new_session=True,  # Ctrl-C is for the node
    )
