"""The plain sequences and audio files of a folder, and nothing else that it holds. All of it blocks."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from node.base.errors import Refused
from node.base.wording import printable
from node.sources.shows.file_names import Kind, Names, kind_of, name_of, new_name, path_in

MAX_FILES = 1000
RESERVE_BYTES = 32_000_000  # so that the settings can still be saved
FOLDER_REMEDY = "Check its disk, and that the node's user may read and write there. Or set shows.folder."
_MOST_ENTRIES = 20_000  # of any kind


class Stamp(NamedTuple):
    """It changes when a file does."""

    size: int
    changed_ns: int
    inode: int

    @classmethod
    def of(cls, status: os.stat_result) -> "Stamp":
        return cls(status.st_size, status.st_ctime_ns, status.st_ino)


class Folder:
    """As it was when this was made. Raises Refused. One that does not exist is empty."""

    def __init__(self, path: Path) -> None:
        self.path, self.exists = path, False
        found: dict[str, Path] = {}
        with explained(path), suppress(FileNotFoundError), os.scandir(path) as entries:
            self.exists = True
            for entry in islice(entries, _MOST_ENTRIES):
                name = name_of(file := Path(entry))
                if kind_of(name).has(name) and entry.is_file(follow_symlinks=False):
                    found[name] = file
        self.has_too_many = len(found) > MAX_FILES
        self.files = dict(sorted(found.items())[:MAX_FILES])
        self.names = Names(self.files)

    def find(self, kind: Kind, name: str, others: Iterable[str] = ()) -> Path:
        """`others` are further names that may have been meant."""
        if not (found := self.names.find(kind, name)):
            raise kind.missing(name, [*self.names.of(kind), *others])
        return self.files[found]

    def place_for(self, kind: Kind, given: str) -> Path:
        """That of the file which has this name in any letter case, or else a new one. It makes the folder."""
        name = new_name(kind, given)
        if (found := self.names.find(kind, name)) and Path(found).suffix.lower() == Path(name).suffix.lower():
            return self.files[found]
        if len(self.files) >= MAX_FILES:
            raise too_many_files()
        with explained(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
            if (path := path_in(self.path, name)).is_symlink() or (path.exists() and not path.is_file()):
                raise Refused("bad_name", f"{name} is a link, a folder or a device.", "Remove it, or use another name.")
        return path

    def remove(self, kind: Kind, name: str) -> str:
        """Gives the name that it had."""
        with explained(self.path):
            (path := self.find(kind, name)).unlink(missing_ok=True)
        sync(self.path)
        return name_of(path)


def opened(path: Path) -> FileIO:
    with explained(path.parent):
        return open(path, "rb", 0, opener=lambda name, flags: os.open(name, flags | os.O_NOFOLLOW | os.O_NONBLOCK))


def free_bytes(folder: Path) -> int:
    """For files of ours, also before the folder is made."""
    with explained(folder):
        return max(0, shutil.disk_usage(_nearest(folder)).free - RESERVE_BYTES)


def is_writable(folder: Path) -> bool:
    """Or, if it does not exist, whether it can be made."""
    return os.access(_nearest(folder), os.W_OK | os.X_OK)


def _nearest(folder: Path) -> Path:
    return next(filter(os.path.exists, (folder, *folder.parents)))


def sync(folder: Path) -> None:
    """The change is made by now, so a failure here must not be reported as "not saved"."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def too_many_files() -> Refused:
    return Refused("too_many_files", f"The shows folder may hold {MAX_FILES} files, and no more.", "Delete some.")


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise Refused("disk_full", "The disk is full.", "Delete files that you no longer need.") from None
        cause = printable(f"The shows folder {folder} cannot be used: {error.strerror}.")
        raise Refused("bad_folder", cause, FOLDER_REMEDY) from None
