"""The changes to a Raspberry Pi's boot partition, and their backups."""

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from node.base.files import write_whole
from node.tools.setup import edits
from node.tools.setup.edits import NotUnderstood
from outputs.board.boot import BUFSIZ_KEY
from outputs.board.models import Board

MAX_FILE_BYTES = 65_536
_ENCODING = "latin-1"  # keeps every byte as it is


@dataclass(frozen=True)
class Edit:
    path: Path
    old: str
    new: str

    def difference(self) -> list[str]:
        old, new = (each.encode(_ENCODING).decode(errors="replace").splitlines() for each in (self.old, self.new))
        return [line for line in list(difflib.unified_diff(old, new, n=1))[2:] if not line.startswith("@@")]

    def write(self, *, keep_backup: bool) -> None:
        """The backup is of the file before the first change."""
        if _read(self.path) != self.old:
            raise NotUnderstood("has changed since the difference was shown")
        like = self.path.stat()
        if keep_backup and not backup_of(self.path).exists():
            write_whole(backup_of(self.path), self.old.encode(_ENCODING), like=like)
        write_whole(self.path, self.new.encode(_ENCODING), like=like)
        if not keep_backup:
            backup_of(self.path).unlink(missing_ok=True)


@dataclass
class BootPlan:
    edits: list[Edit] = field(default_factory=list)
    by_hand: list[str] = field(default_factory=list)

    def change(self, path: Path, old: str, new: str) -> None:
        if new != old:
            self.edits.append(Edit(path, old, new))

    @contextmanager
    def or_by_hand(self, path: Path, remedy: str) -> Iterator[None]:
        try:
            yield
        except NotUnderstood as reason:
            self.by_hand.append(f"{path} {reason}, so it is left alone. {remedy}")


def backup_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.before-pixelnode")


def find_folder(root: Path) -> Path | None:
    """`root` is a whole system, or its boot partition alone. A link must not lead out of a card into this machine."""
    for folder in (root / "boot/firmware", root / "boot", root / "bootfs", root):
        if (config := folder / "config.txt").exists() and config.resolve().is_relative_to(root.resolve()):
            with suppress(NotUnderstood):
                if "has moved to /boot/firmware" in _read(config):  # the note that Raspberry Pi OS leaves in /boot
                    continue
            return folder
    return None


def prepare(folder: Path, pis: Sequence[Board], buses: Sequence[int], bufsiz_bytes: int) -> BootPlan:
    def included(name: str) -> str:
        with suppress(NotUnderstood):
            return _read(folder / name.lstrip("/"))
        return ""

    plan, config, names = BootPlan(), folder / "config.txt", {"cmdline.txt"}
    lines = "".join(f"\n    {line}" for line in edits.missing_lines("", pis, buses, included))
    with plan.or_by_hand(config, f"Add these lines at its end:{lines}"):
        old = _read(config)
        names = edits.cmdline_names(old, pis, included)
        plan.change(config, old, edits.with_block(old, edits.missing_lines(old, pis, buses, included)))

    for name in sorted(names):
        cmdline = folder / name.lstrip("/")
        with plan.or_by_hand(cmdline, f"It must be one line, with {BUFSIZ_KEY}={bufsiz_bytes} on it."):
            old = _read(cmdline)
            new = edits.with_bufsiz(old, bufsiz_bytes)
            if new != old and name != "cmdline.txt":  # another program is likely to manage that file
                raise NotUnderstood("holds the kernel's arguments in place of the usual cmdline.txt")
            plan.change(cmdline, old, new)
    return plan


def undo(folder: Path) -> BootPlan:
    """Never puts a backup back whole: a first boot gives cmdline.txt another root=, and the old would not start."""
    plan, config, cmdline = BootPlan(), folder / "config.txt", folder / "cmdline.txt"
    with plan.or_by_hand(config, "Take out the lines that pixelnode setup added."):
        old = _read(config)
        plan.change(config, old, edits.without_blocks(old))
    if backup_of(cmdline).exists():
        with plan.or_by_hand(cmdline, f"Set {BUFSIZ_KEY} as it is in {backup_of(cmdline)}."):
            old = _read(cmdline)
            plan.change(cmdline, old, edits.with_bufsiz_word(old, edits.bufsiz_word(_read(backup_of(cmdline)))))
    return plan


def _read(path: Path) -> str:
    try:
        if path.is_symlink() or not path.is_file():
            raise NotUnderstood("is a link" if path.is_symlink() else "is missing")
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise NotUnderstood(f"cannot be read ({error.strerror})") from error
    if len(content) > MAX_FILE_BYTES:
        raise NotUnderstood(f"is larger than {MAX_FILE_BYTES // 1024} KiB")
    if re.search(rb"[\0-\x08\x0e-\x1f]|\r(?!\n)|\A{\\rtf", content):
        raise NotUnderstood("is not plain text with Unix or Windows line ends")
    return content.decode(_ENCODING)
