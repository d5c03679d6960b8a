"""The programs that hold a port."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from node.base.errors import UserError
from node.base.ports import holders
from node.tools.client import Client
from outputs.findings import Finding


class Listener(NamedTuple):
    on_every_address: bool
    uid: int
    pid: int | None  # None for another user's process, or one outside this container
    command: list[str]

    @property
    def is_pixelnode(self) -> bool:
        return "run" in self.command and any(Path(word).name == "pixelnode" for word in self.command[:3])

    def __str__(self) -> str:
        return f"{Path(self.command[0]).name} (process {self.pid})" if self.command else f"a program of user {self.uid}"


class RunningNode(NamedTuple):
    name: str
    uid: int
    findings: list[Finding]
    faulty_outputs: list[str]


def listeners(transport: str, port: int) -> list[Listener]:
    """`transport` is "udp" or "tcp"."""
    held = (each for table in (transport, f"{transport}6") for each in holders(table) if each.port == port)
    return [Listener(each.on_every_address, each.uid, *_owner(each.inode)) for each in held]


def find_node(web_port: int) -> RunningNode | None:
    """Asks over loopback, and never a program that is known to be something else."""
    holder = next((each for each in listeners("tcp", web_port) if each.is_pixelnode or not each.command), None)
    if not holder:
        return None
    try:
        status = Client(port=web_port, timeout_s=3).request("GET", "/api/v1/status")
        findings = [Finding(*(str(each[key]) for key in ("code", "message", "remedy"))) for each in status["findings"]]
        faulty = [str(each["name"]) for each in status["outputs"] if each["state"] != "ok"]
        return RunningNode(str(status["name"]), holder.uid, findings, faulty)
    except (UserError, LookupError, TypeError):
        return None


def _owner(inode: int) -> tuple[int | None, list[str]]:
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it is another user's, or has just ended
            if any(_target(link) == f"socket:[{inode}]" for link in (process / "fd").iterdir()):
                return int(process.name), os.fsdecode((process / "cmdline").read_bytes()).rstrip("\0").split("\0")
    return None, []


def _target(link: Path) -> str:
    with suppress(OSError):
        return str(link.readlink())
    return ""
