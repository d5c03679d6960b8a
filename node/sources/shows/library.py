"""The shows folder, and what the node knows of it."""

import asyncio
import hashlib
import math
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from time import monotonic

from node.base.answer import Answer
from node.base.errors import Refused
from node.base.wording import printable
from node.settings.plan import Plan
from node.sources.shows.catalogue import (
    Catalogue,
    ListedAudio,
    ListedSequence,
    finding_of,
    named_sequences,
    other_names,
    read_entries,
)
from node.sources.shows.draft import remove_leftovers
from node.sources.shows.file_names import SEQUENCE, kind_of, name_of
from node.sources.shows.folder import FOLDER_REMEDY, Folder, Stamp, explained, free_bytes, is_writable, opened
from outputs.findings import Finding

_LOOK_S = 10.0  # for files that are copied in by hand


class Files(Answer, frozen=True):
    sequences: list[ListedSequence]
    audio: list[ListedAudio]
    free_bytes: int
    own_channels: list[tuple[int, int]]  # of the show: the first and the last of each run, from 1
    plays_audio: bool


class Library:
    """A method that says "blocks" reads the disk: call it in a thread."""

    def __init__(self, folder: Path, plan: Plan) -> None:
        self.on_change: Callable[[], object] = lambda: None  # on the event loop, after a file has come or gone
        self.told: Callable[[float], Iterable[Finding]] = lambda now: ()  # by others, and so not to be repeated
        self._catalogue: Catalogue | None = None
        self._fault: Finding | None = None
        self._exists, self._is_writable, self._free_bytes, self._looked_s = False, True, 0, -math.inf
        self._swept: Path | None = None
        self._sha256: dict[str, tuple[Stamp, str]] = {}
        self._looking, self._hashing, self._stale = asyncio.Lock(), asyncio.Lock(), asyncio.Event()
        self.replan(folder, plan)

    def replan(self, folder: Path, plan: Plan) -> None:
        self.folder, self._plan = folder, plan
        self._stale.set()

    def sequence(self, name: str) -> Path:
        """Blocks. The sequence of that name, in any letter case and with or without its ending. Raises Refused."""
        return Folder(self.folder).find(SEQUENCE, name, other_names(self._plan.settings))

    def audio(self, sequence: str, media: str | None) -> Path | None:
        """Blocks. A plain audio file of the folder: the one named `media`, or else one named as the sequence is."""
        with suppress(Refused):  # that is a finding
            folder = Folder(self.folder)
            return folder.files.get(folder.names.audio_for(sequence, media) or "")
        return None

    def new_sequence(self, name: str) -> Path:
        """Blocks. Where a new sequence of that name goes, with its ending; the folder exists. Raises Refused."""
        return Folder(self.folder).place_for(SEQUENCE, name)

    def changed(self) -> None:
        """Whoever has added, replaced or removed a file calls this, on the event loop."""
        self._stale.set()
        self.on_change()

    def findings(self, now: float) -> list[Finding]:
        if self._fault or not self._catalogue:
            return [self._fault] if self._fault else []
        told = set(map(_subject, self.told(now)))
        found = [each for each in self._catalogue.findings if _subject(each) not in told]
        if not self._is_writable and self._is_used():
            cause = printable(
                f"The shows folder {self.folder} cannot be written, so nothing can be uploaded or recorded."
            )
            found.append(Finding("folder_read_only", cause, FOLDER_REMEDY))
        return found

    async def run(self) -> None:
        """For as long as the node runs."""
        while True:
            self._stale.clear()
            await self._look()
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_S if self._is_used() else None):
                    await self._stale.wait()

    async def files(self) -> Files:
        """As they are now. A folder that cannot be read has none."""
        existed = self._exists
        catalogue, shows = await self._look(), self._plan.settings.shows
        if self._exists and not existed:
            self._stale.set()
        return Files(
            sequences=catalogue.sequences,
            audio=catalogue.audio,
            free_bytes=self._free_bytes,
            own_channels=[(each.start + 1, each.stop) for each in self._plan.show.channels],
            plays_audio=shows.audio and shows.multisync != "follow",
        )

    async def sha256(self, name: str) -> str:
        """Raises Refused."""
        async with self._hashing:
            return await asyncio.to_thread(self._hash, name)

    def note_sha256(self, name: str, stamp: Stamp, sha256: str) -> None:
        self._sha256[name] = stamp, sha256

    def _is_used(self) -> bool:
        settings = self._plan.settings
        return bool(self._exists or self._fault or settings.shows.folder or any(named_sequences(settings)))

    def _hash(self, name: str) -> str:
        name = name_of(path := Folder(self.folder).find(kind_of(name), name))
        with explained(self.folder), opened(path) as file:
            stamp, known = Stamp.of(os.fstat(file.fileno())), self._sha256.get(name)
            if not known or known[0] != stamp:
                known = self._sha256[name] = stamp, hashlib.file_digest(file, "sha256").hexdigest()
        return known[1]

    async def _look(self) -> Catalogue:
        """Those who ask at once share one look."""
        asked_s = monotonic()
        async with self._looking:
            before = self._catalogue
            if before and asked_s < self._looked_s:
                return before
            started_s = monotonic()
            try:
                catalogue, self._fault = await asyncio.to_thread(self._read, self.folder, self._plan, before), None
            except Refused as refused:
                catalogue, self._fault = await asyncio.to_thread(Catalogue, {}, self._plan), finding_of(refused)
                self._free_bytes = 0
            self._catalogue, self._looked_s = catalogue, started_s
            if before and before is not catalogue and before.entries != catalogue.entries:
                for name in before.entries.keys() - catalogue.entries.keys():
                    self._sha256.pop(name, None)
                self.on_change()
            return catalogue

    def _read(self, path: Path, plan: Plan, before: Catalogue | None) -> Catalogue:
        folder = Folder(path)
        if folder.exists and path != self._swept:
            remove_leftovers(path)
        self._swept, self._exists = path if folder.exists else None, folder.exists
        self._is_writable, self._free_bytes = is_writable(path), free_bytes(path)
        entries = read_entries(folder, before.entries if before else {})
        if before and before.plan is plan and (before.entries, before.has_too_many) == (entries, folder.has_too_many):
            return before
        return Catalogue(entries, plan, folder.has_too_many)


def _subject(finding: Finding) -> tuple[str, str]:
    """Findings about a file end with a sentence of their own, on what follows from it."""
    return finding.code, finding.message.rpartition(". It ")[0] or finding.message.removesuffix(".")
