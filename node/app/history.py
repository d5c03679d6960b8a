"""The settings as they were before each of the last saves, a file each. All of it is disk work, for a thread."""

import gzip
import logging
import threading
import time
import zlib
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from node.base.answer import Answer
from node.base.errors import Refused
from node.base.files import write_whole
from node.settings.differences import differences
from node.settings.encoding import Decoded

# For saves with the access code, and again for those without, so that a console cannot push a person's out.
MOST_SAVES, MOST_BYTES = 20, 4 << 20
_DAMAGED = (OSError, ValueError, EOFError, zlib.error)
_log = logging.getLogger("pixelnode")


class Save(Answer, frozen=True):
    id: int
    time: float  # in Unix seconds
    by: str
    with_code: bool  # or else it came from a console or from xLights
    changes: list[str]


class _Stored(Save, frozen=True):
    text: str
    encoding: str


class History:
    def __init__(self, state_folder: Path, settings_file: Path) -> None:
        # One user's nodes may share a state folder, and must not undo to each other's settings.
        self._folder = state_folder / "history" / f"{zlib.crc32(bytes(settings_file.absolute())):08x}"
        self._turn = threading.Lock()

    def saves(self) -> list[Save]:
        """The newest first."""
        with self._turn:
            return [save for save, _ in reversed(self._kept)]

    def before(self, save_id: str) -> Decoded:
        for save in self.saves():
            if str(save.id) == save_id:
                with suppress(*_DAMAGED):
                    stored = _read(self._path(save.id))
                    return Decoded(stored.text, stored.encoding)
        raise Refused("no_such_save", "The node no longer has that save.", "Choose another from the list.")

    def add(self, before: Decoded, after: Decoded, by: str, with_code: bool) -> None:
        """The save itself has been made, so a failure here is only logged."""
        changes = differences(before.text, after.text)
        with self._turn:
            number = max((each.id for each, _ in self._kept), default=0) + 1
            save = Save(id=number, time=round(time.time(), 3), by=by, with_code=with_code, changes=changes)
            stored = _Stored(**dict(save), text=before.text, encoding=before.encoding)
            content = gzip.compress(stored.model_dump_json().encode(), 3)
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                write_whole(self._path(number), content)
                self._kept.append((save, len(content)))
                self._trim(with_code)
            except OSError as error:
                _log.warning("That change cannot be undone. Cannot write in %s: %s.", self._folder, error.strerror)

    def _trim(self, with_code: bool) -> None:
        """Of a run of changes by consoles the first stays longest, as it holds what a person last saved."""
        while len(alike := [each for each in self._kept if each[0].with_code == with_code]) > 1:
            if len(alike) <= MOST_SAVES and sum(size for _, size in alike) <= MOST_BYTES:
                return
            pairs = () if with_code else pairwise(self._kept[:-1])
            oldest = next((b for a, b in pairs if not (a[0].with_code or b[0].with_code)), alike[0])
            self._kept.remove(oldest)
            self._path(oldest[0].id).unlink(missing_ok=True)

    @cached_property
    def _kept(self) -> list[tuple[Save, int]]:
        """Each save with its file's size, the oldest first. A damaged file is passed over."""
        found = []
        for path in self._folder.glob("*.json.gz"):
            with suppress(*_DAMAGED):
                found.append((Save(**_read(path).model_dump(include=set(Save.model_fields))), path.stat().st_size))
        return sorted(found, key=lambda each: each[0].id)

    def _path(self, save_id: int) -> Path:
        return self._folder / f"{save_id}.json.gz"


def _read(path: Path) -> _Stored:
    return _Stored.model_validate_json(gzip.decompress(path.read_bytes()))
