"""Who holds a port. Read from /proc, since binding a UDP port would take packets from its holder."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_TCP_LISTEN = "0A"


class Holder(NamedTuple):
    port: int
    on_every_address: bool
    uid: int
    inode: int


def holders(table: str) -> Iterator[Holder]:
    """`table` is "udp", "tcp", "udp6" or "tcp6"."""
    with suppress(FileNotFoundError):  # a kernel without IPv6
        for row in map(str.split, Path("/proc/net", table).read_text().splitlines()[1:]):
            if table.startswith("udp") or row[3] == _TCP_LISTEN:
                address, port = (int(each, 16) for each in row[1].split(":"))
                yield Holder(port, address == 0, int(row[7]), int(row[9]))
