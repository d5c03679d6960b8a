"""Real programs under test: any command with its log, and `pixelnode run` with its status."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path

from tests.support import spidev
from tests.support.api import Api
from tests.support.waiting import wait_for

PIXELNODE = Path(sys.executable).with_name("pixelnode")
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0"}
# Below those that the kernel picks by itself, as it could give one away before the node has bound it.
_SPARE_PORTS = range(20_000, 30_000, 5)


class Process:
    """A command that runs in `folder` until its `with` block ends: on a venue's `host`, or else on this machine."""

    def __init__(self, command, folder, *, host=None, env=None, stderr=None):
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".log", delete=False) as log:
            self._log = Path(log.name)
            self.popen = subprocess.Popen(
                host.command(*command) if host else command,
                cwd=folder,
                env=os.environ | (env or {}),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=stderr or log,
            )

    def __enter__(self):
        return self

    def __exit__(self, _kind, error, _traceback):
        self.stop()
        if error:
            error.add_note(f"The log of {' '.join(map(str, self.popen.args))}:\n{self.log()[-3000:]}")

    def log(self):
        """Standard output and standard error so far."""
        return self._log.read_text(errors="replace")

    @contextlib.contextmanager
    def held(self):
        """What is sent meanwhile reaches it all at once, however busy the machine."""
        self.popen.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.popen.pid, os.WSTOPPED)
        try:
            yield
        finally:
            self.popen.send_signal(signal.SIGCONT)

    def stop(self):
        """Send SIGTERM, then SIGKILL if that is ignored, and return the exit status."""
        self.popen.terminate()
        try:
            return self.popen.wait(15)
        except subprocess.TimeoutExpired:
            self.popen.kill()
            return self.popen.wait()


class Node(Process, Api):
    """`pixelnode run` on the text `settings` (None: no file), with the SPI stand-in. `with` waits for its status."""

    def __init__(self, settings, folder, *, host=None, program=PIXELNODE, env=None, stderr=None):
        tables = tomllib.loads(settings or "")
        assert host or tables.get("node", {}).get("interface") == "lo", "outside a venue, a node stays on loopback"
        self._folder = Path(folder)
        Api.__init__(self, (host.address if host else "127.0.0.1", tables.get("web", {}).get("port", 8080)), host)
        command = [program, "run"]
        if settings is not None:
            with tempfile.NamedTemporaryFile("w", dir=folder, suffix=".toml", delete=False) as file:
                file.write(settings)
            command.append(file.name)
            self.file = Path(file.name)
        env = {"LD_PRELOAD": str(spidev.library()), "STATE_DIRECTORY": str(folder), **(env or {})}
        super().__init__(command, folder, host=host, env=env, stderr=stderr)

    def __enter__(self):
        with contextlib.ExitStack() as on_failure:
            on_failure.push(self)
            wait_for(self._answers, "the node to answer")
            on_failure.pop_all()
        return self

    def _answers(self):
        assert self.popen.poll() is None, f"the node ended with status {self.popen.returncode}"
        return self.answers()

    @property
    def access_code(self):
        return json.loads((self._folder / "state.json").read_text())["access_code"]


@dataclass(frozen=True)
class Ports:
    """Where a node listens; by default, the standard ports."""

    artnet: int = 6454
    sacn: int = 5568
    ddp: int = 4048
    web: int = 8080
    ping: int = 32320

    @classmethod
    def free(cls):
        """Ports that no other test gets while this process lives, in whichever process that test runs."""
        for first in _SPARE_PORTS:
            ports = cls(*range(first, first + _SPARE_PORTS.step))
            with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as claim:
                claim.bind(f"\0pixelnode-test-ports-{first}")
                for name, port in vars(ports).items():
                    with socket.socket(type=socket.SOCK_STREAM if name == "web" else socket.SOCK_DGRAM) as probe:
                        probe.bind(("127.0.0.1", port))
                claim.detach()
                return ports
        raise RuntimeError(f"no ports are free from {_SPARE_PORTS.start} to {_SPARE_PORTS.stop}")

    def loopback_settings(self, xlights=""):
        """Every table but [[outputs]] for a node on these ports of loopback. `xlights` is more keys for that table."""
        return (
            f'[node]\ninterface = "lo"\nannounce = false\n[web]\nport = {self.web}\n'
            f"[xlights]\nping_port = {self.ping}\n{xlights}[inputs.artnet]\nport = {self.artnet}\n"
            f"[inputs.sacn]\nport = {self.sacn}\n[inputs.ddp]\nport = {self.ddp}\n"
        )
