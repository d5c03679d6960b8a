"""Who holds a port. Read from /proc, since binding a UDP port would take packets from its holder."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from node.client import Client
from node.errors import UserError
from outputs.findings import Finding

_TCP_LISTEN = "0A"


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
    found = []
    for table in (transport, f"{transport}6"):
        with suppress(FileNotFoundError):  # a kernel without IPv6
            for row in map(str.split, Path("/proc/net", table).read_text().splitlines()[1:]):
                address, number = (int(each, 16) for each in row[1].split(":"))
                if number == port and (transport == "udp" or row[3] == _TCP_LISTEN):
                    found.append(Listener(address == 0, int(row[7]), *_owner(row[9])))
    return found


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


def _owner(inode: str) -> tuple[int | None, list[str]]:
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it is another user's, or has just ended
            if any(_target(link) == f"socket:[{inode}]" for link in (process / "fd").iterdir()):
                return int(process.name), os.fsdecode((process / "cmdline").read_bytes()).rstrip("\0").split("\0")
    return None, []


def _target(link: Path) -> str:
    with suppress(OSError):
        return str(link.readlink())
    return ""
