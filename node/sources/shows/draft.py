"""A file on its way into the shows folder. It is hidden until it is whole, so a failure leaves the old one."""

import asyncio
import fcntl
import hashlib
import os
import secrets
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from node.base.errors import Refused
from node.sources.shows.file_names import SEQUENCE, Kind, name_of
from node.sources.shows.folder import Folder, Stamp, explained, free_bytes, opened, sync

MAX_FILE_BYTES = 4_000_000_000  # which FAT32 can still hold
_SYNC_BYTES = 4 << 20  # a backlog of writes would starve the reads of what plays
DRAFT_NAME = ".upload-{}.part"
_Result = TypeVar("_Result")


class Draft:
    """Its steps run in order, in a thread of its own, and raise Refused. Always `aclose` it."""

    def __init__(self, folder: Path, kind: Kind) -> None:
        self._folder, self._kind = folder, kind
        self._path = folder / DRAFT_NAME.format(secrets.token_hex(8))
        self._thread = ThreadPoolExecutor(1, "upload")
        self._file: BinaryIO | None = None
        self.size = self._synced = 0
        self._is_closing = False
        self.sha256 = hashlib.sha256()

    async def begin(self, name: str, size: int | None) -> None:
        await self._do(lambda: self._begin(name, size or 0))

    async def write(self, piece: bytes) -> None:
        await self._do(lambda: self._write(piece))

    async def check(self) -> None:
        await self._do(self._check)

    async def keep(self) -> Stamp:
        """Whoever has the old file open goes on reading that."""
        return await self._do(self._keep)

    async def aclose(self) -> None:
        self._is_closing = True
        closed = self._thread.submit(self._close)
        self._thread.shutdown(wait=False)
        await asyncio.shield(asyncio.wrap_future(closed))

    async def _do(self, step: Callable[[], _Result]) -> _Result:
        with explained(self._folder):
            return await asyncio.wrap_future(self._thread.submit(step))

    def _begin(self, name: str, size: int) -> None:
        self.name = name_of(Folder(self._folder).place_for(self._kind, name))
        self._make_sure_of_room(size)
        self._file = self._path.open("xb")
        fcntl.flock(self._file, fcntl.LOCK_EX)  # tells it from a leftover

    def _make_sure_of_room(self, more: int) -> None:
        if self.size + more > MAX_FILE_BYTES:
            remedy = "Send only this node's channels, with pixelnode fleet upload."
            raise Refused("too_large", f"{self.name} is over {MAX_FILE_BYTES / 1e9:g} GB.", remedy)
        if more > (free := free_bytes(self._folder)):
            cause = f"{self.name} does not fit: the disk has room for {(self.size + free) / 1e6:.1f} MB."
            raise Refused("disk_full", cause, "Delete files that you no longer need.")

    def _write(self, piece: bytes) -> None:
        assert self._file
        self._make_sure_of_room(len(piece))
        self._file.write(piece)
        self.sha256.update(piece)
        self.size += len(piece)
        if self.size - self._synced >= _SYNC_BYTES:
            self._sync()

    def _sync(self) -> None:
        assert self._file
        self._file.flush()
        os.fsync(self._file.fileno())
        self._synced = self.size

    def _check(self) -> None:
        self._sync()
        if self._kind is SEQUENCE:
            from node.sources.shows.sequence_file import SequenceFile

            with SequenceFile(self._path, self.name) as sequence:
                sequence.between = self._break_off_if_closing
                sequence.check()
        elif not self.size:
            raise Refused("bad_upload", f"{self.name} is empty.", "Send the whole file.")

    def _break_off_if_closing(self) -> None:
        """Or a long check would hold up the node's shutdown."""
        if self._is_closing:
            raise CancelledError

    def _keep(self) -> Stamp:
        place = Folder(self._folder).place_for(self._kind, self.name)  # another may have come meanwhile
        assert self._file
        self.name = name_of(self._path.replace(place))
        sync(self._folder)
        return Stamp.of(os.fstat(self._file.fileno()))

    def _close(self) -> None:
        with suppress(OSError):
            self._path.unlink()
        if self._file:
            with suppress(OSError):
                self._file.close()


def remove_leftovers(folder: Path) -> None:
    """Blocks. Those of a crash or a power cut."""
    with suppress(OSError):
        for path in folder.glob(DRAFT_NAME.format("*")):
            with suppress(OSError, Refused), opened(path) as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                path.unlink()
