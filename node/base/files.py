"""Names and writes files."""

import os
import re
import stat
import sys
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def file_stems(names: Iterable[str], nameless: str) -> list[str]:
    """For each name, one that any file system takes, and that differs from the others on each."""
    stems: list[str] = []
    encoding = sys.getfilesystemencoding()
    for name in names:
        letters = unicodedata.normalize("NFC", name.lower()).encode(encoding, "replace").decode(encoding)
        stem = plain = "-".join(re.findall(r"\w+", letters))[:50].rstrip("-") or nameless
        number = 1
        while stem in stems or re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem):  # Windows keeps those for itself
            stem = f"{plain}-{(number := number + 1)}"
        stems.append(stem)
    return stems


def write_whole(path: Path, content: bytes, *, mode: int = 0o644, like: os.stat_result | None = None) -> None:
    """A crash or a full disk leaves the old file or the new. `like` gives the mode and, if we may, the owner."""
    draft = path.with_name(f".{path.name}.new")
    draft.unlink(missing_ok=True)  # left by a crash
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if like:
                with suppress(PermissionError):
                    os.fchown(file.fileno(), like.st_uid, like.st_gid)
                with suppress(PermissionError):  # a FAT partition has no modes
                    os.fchmod(file.fileno(), stat.S_IMODE(like.st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    # The file is in place by now, so a failure here must not be reported as "not saved".
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
