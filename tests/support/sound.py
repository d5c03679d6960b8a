"""The real mpv with its null output for a sound card, and an ear on it that does not go through the node."""

import json
import os
import shutil
import socket
import time
import wave

from tests.support.process import Node, Ports
from tests.support.sequences import fseq
from tests.support.strip import Strip

STEP_S = 0.025


def write_song(path, seconds):
    with wave.open(str(path), "wb") as song:
        song.setparams((1, 2, 8000, 0, "NONE", ""))
        song.writeframes(bytes(round(8000 * seconds) * 2))


def picture(frame):
    """Of one pixel, and never black."""
    return b"\1" + frame.to_bytes(2)


def write_sequence(path, seconds, media=None):
    path.write_bytes(fseq([picture(n) for n in range(round(seconds / STEP_S))], media=media, block_frames=200))


class SoundCard:
    """A wrapper named mpv, for the front of PATH. It adds only the card's speed and a second socket."""

    def __init__(self, folder, speed=1.0):
        self._folder, self._speed, self._mpv = folder / "bin", speed, shutil.which("mpv")
        assert self._mpv, "mpv is not installed"
        self._folder.mkdir()
        self._socket, self._pids = self._folder / "ear", self._folder / "pids"
        self._pids.touch()
        self.env = {"PATH": f"{self._folder}:{os.environ['PATH']}"}
        self.start_after(0)

    def start_after(self, seconds):
        options = f"--ao-null-speed={self._speed} --input-ipc-server={self._socket}"
        wrapper = self._folder / "mpv"
        wrapper.write_text(f'#!/bin/sh\necho $$ >>{self._pids}\nsleep {seconds}\nexec {self._mpv} {options} "$@"\n')
        wrapper.chmod(0o755)

    @property
    def pids(self):
        """Of each mpv that has been started."""
        return [int(each) for each in self._pids.read_text().split()]

    def get(self, name):
        """None if it has no value, or no mpv runs."""
        return self.timed(name)[0]

    def timed(self, name):
        """The value, and the times between which it was read."""
        try:
            with socket.socket(socket.AF_UNIX) as ear, ear.makefile("rb") as lines:
                ear.settimeout(5)
                ear.connect(str(self._socket))
                before_s = time.monotonic()
                ear.sendall(json.dumps({"command": ["get_property", name]}).encode() + b"\n")
                answer = next((said for said in map(json.loads, lines) if "event" not in said), {})
                return answer.get("data"), before_s, time.monotonic()
        except OSError:
            return None, 0, 0


class SoundNode(Node):
    """A node with one pixel and the null output. Its files go in `shows`."""

    def __init__(self, folder, env, keys="", host=None):
        self.shows, self.strip = folder / "shows", Strip(folder, pixels=1)
        self.shows.mkdir(exist_ok=True)
        network = "" if host else Ports.free().loopback_settings()
        settings = f'{network}{self.strip.settings()}[shows]\naudio_device = "null"\n{keys}'
        super().__init__(settings, folder, env=env, host=host)

    def play(self, name, **more):
        self._transport("PUT", {"name": name, **more})

    def move(self, **how):
        self._transport("PATCH", how)

    def _transport(self, method, body):
        status, answer, _ = self.request(method, "/api/v1/play", body)
        assert status == 200, answer
