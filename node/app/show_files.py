"""The commands that add, replace and remove the files of the shows folder."""

import asyncio
import logging
from collections.abc import AsyncIterable
from contextlib import aclosing
from time import monotonic

from node.app.changes import Change
from node.app.node import Node
from node.base.errors import Refused
from node.sources.shows.catalogue import some_of
from node.sources.shows.draft import Draft
from node.sources.shows.file_names import SEQUENCE, Kind, kind_of
from node.sources.shows.folder import Folder
from node.sources.shows.library import Files

MAX_AT_ONCE = 4
_log = logging.getLogger("pixelnode")


class Deleted(Files, frozen=True):
    warning: str | None  # if the file was in use


class FileCommands:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._arriving, self._checking = asyncio.Semaphore(MAX_AT_ONCE), asyncio.Lock()

    async def store(self, kind: Kind, name: str, size: int | None, pieces: AsyncIterable[bytes], by: str) -> Files:
        """`size` is what the sender has announced. No piece is asked for if the file is refused for that."""
        name = await self._store(kind, name, size, pieces)
        _log.info("%s was uploaded by %s.", name, by)
        return await self._node.shows.library.files()

    async def remove(self, kind: Kind, name: str, by: str) -> Deleted:
        """If it is playing, it plays to its end."""
        library = self._node.shows.library
        before = await library.files()
        self._node.refuse_if_locked()
        name = await asyncio.to_thread(lambda: Folder(library.folder).remove(kind, name))
        _log.info("%s was deleted by %s.", name, by)
        listed = before.sequences if kind is SEQUENCE else before.audio
        users = some_of([user for each in listed if each.name == name for user in each.used_by])
        warning = f"{name} is still named in {users}." if kind is SEQUENCE else f"{name} was the audio of {users}."
        return Deleted(**dict(await library.files()), warning=warning if users else None)

    def admit_fpp_connect(self) -> None:
        """`store_from_xlights` does this too. It lets a service refuse before it takes in the file."""
        if not self._node.plan.settings.xlights.fpp_connect:
            raise Refused("not_allowed", "FPP Connect is switched off.", "Set xlights.fpp_connect = true.")

    async def store_from_xlights(self, name: str, size: int | None, pieces: AsyncIterable[bytes], address: str) -> None:
        """For a sender that `admit_upload` has let in. The caller notes a refusal."""
        self.admit_fpp_connect()
        node, began_s = self._node, monotonic()
        name = await self._store(kind_of(name), name, size, pieces)
        node.uploads.keep_open(began_s, monotonic())
        node.publish(Change.UPLOAD_WINDOW)
        listed = (await node.shows.library.files()).sequences
        problems = [each.problem for each in listed if each.name == name and each.problem]
        node.uploads.note(address, True, f"{name} is stored.", problems, monotonic())

    async def _store(self, kind: Kind, name: str, size: int | None, pieces: AsyncIterable[bytes]) -> str:
        self._node.refuse_if_locked()
        if self._arriving.locked():
            raise Refused("busy", f"{MAX_AT_ONCE} files are being uploaded already.", "Try again when one is done.")
        library = self._node.shows.library
        async with self._arriving, aclosing(Draft(library.folder, kind)) as draft:
            await draft.begin(name, size)
            async for piece in pieces:
                await draft.write(piece)
            async with self._checking:  # which takes a whole core
                await draft.check()
            self._node.refuse_if_locked()
            stamp = await draft.keep()
        library.note_sha256(draft.name, stamp, draft.sha256.hexdigest())
        return draft.name
