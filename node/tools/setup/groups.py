"""The groups that a user needs to open pixel devices. usermod makes the changes, as it locks the files."""

import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from node.base.errors import UserError
from node.base.files import write_whole
from outputs.drivers.access import DEVICE_GROUPS

SERVICE_USER = "pixelnode"
RECORD = "etc/pixelnode-setup.groups"  # what was added, so that --undo takes away nothing else


class Membership(NamedTuple):
    user: str
    group: str


def missing(root: Path, users: Iterable[str]) -> list[Membership]:
    """Only users and groups that this system has."""
    first_groups, members = {row[0]: row[3] for row in _rows(root, "etc/passwd", 4)}, _members(root)
    return [
        Membership(user, group)
        for user in dict.fromkeys(users)
        for group, _, gid, *_ in _rows(root, "etc/group", 4)
        if user in first_groups and group in DEVICE_GROUPS
        if gid != first_groups[user] and (user, group) not in members
    ]


def added(root: Path) -> list[Membership]:
    members = _members(root)
    return [each for row in _rows(root, RECORD, 2) if (each := Membership(*row[:2])) in members]


def change(root: Path, membership: Membership, *, join: bool) -> None:
    record = [each for each in added(root) if each != membership] + [membership] * join
    how = "--append" if join else "--remove"
    command = ["/usr/sbin/usermod", "--prefix", str(root), how, "--groups", membership.group, "--", membership.user]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise UserError(f"The groups of {membership.user} could not be changed. {' '.join(done.stderr.split())}")
    if record:
        write_whole(root / RECORD, "".join(f"{user}:{group}\n" for user, group in record).encode())
    else:
        (root / RECORD).unlink(missing_ok=True)


def _members(root: Path) -> set[Membership]:
    return {Membership(user, row[0]) for row in _rows(root, "etc/group", 4) for user in row[3].split(",")}


def _rows(root: Path, name: str, fields: int) -> list[list[str]]:
    if not ((path := root / name).is_file() and path.resolve().is_relative_to(root)):
        return []
    return [row for line in path.read_text(errors="replace").splitlines() if len(row := line.split(":")) >= fields]
