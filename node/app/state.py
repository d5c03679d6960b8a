"""What a node remembers besides its settings: its access code, and what an operator has set."""

import asyncio
import fcntl
import json
import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from node.base.files import write_whole
from outputs.findings import Finding

FORMAT = 1
STATE_FILE = "state.json"
KEPT_FILE = "node.toml"  # in the state folder: the settings of a node that was started with no file
SERVICE_FOLDER = Path("/var/lib/pixelnode")  # as in config/pixelnode.service
CODE_VARIABLE = "PIXELNODE_ACCESS_CODE"  # one code for a whole venue, in place of each node's own
_LETTERS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # none that is mistaken for another
_REST_S = 1.0  # a slider is stored when it has rested this long, which spares the SD card
_LOOK_S = 0.25  # a request waits no longer than this for the disk to tell of a new code
_log = logging.getLogger("pixelnode")


def default_folder() -> Path:
    if given := os.environ.get("STATE_DIRECTORY"):  # as systemd sets it
        return Path(given.partition(":")[0])
    return Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state"), "pixelnode")  # noqa: PTH111


def shared_code() -> str | None:
    code = os.environ.get(CODE_VARIABLE, "")
    return code.strip() if code.strip(" -\t\r\n") else None


def new_code() -> str:
    return "-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(2))


def read_state(path: Path) -> dict[str, Any]:
    """Raises OSError, or ValueError if the file is damaged."""
    with path.open("rb") as file, suppress(RecursionError):
        if isinstance(stored := json.loads(file.read(65_536)), dict):
            return stored
    raise ValueError(path)


def code_in(stored: dict[str, Any]) -> str | None:
    return code if isinstance(code := stored.get("access_code"), str) and code.strip() else None


def replace_code(path: Path) -> str:
    """From outside the node, which may be running. Whoever does this owns the node, so no one else can claim it."""
    with _sole_writer(path.parent):
        stored = read_state(path) | {"access_code": (code := new_code())}
        stored.pop("unclaimed", None)
        write_whole(path, json.dumps(stored, indent=2).encode(), mode=0o600, like=path.stat())
    return code


@contextmanager
def _sole_writer(folder: Path) -> Iterator[None]:
    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # NFS locks no folders
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


class State:
    """A folder that cannot be written is a finding, and never stops the node."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / STATE_FILE
        self.findings: list[Finding] = []
        self._turn = asyncio.Lock()
        self._saving: asyncio.Task[None] | None = None
        self._looking: asyncio.Task[dict[str, Any]] | None = None
        self._is_first = not os.path.lexists(self.path)
        self._stored = self._read()  # with any keys of a later release, which are kept
        self.is_new = not code_in(self._stored)
        if self.is_new:
            self._stored = {"version": FORMAT, **self._stored, "access_code": new_code()}

    @property
    def access_code(self) -> str:
        return shared_code() or str(self._stored["access_code"])

    @property
    def is_unclaimed(self) -> bool:
        return self._stored.get("unclaimed") is True and not shared_code()

    def offer_claim(self) -> None:
        """For a node that has just made its own settings. It is stored at once, as this start may yet fail."""
        if self._is_first and not shared_code():
            self._stored["unclaimed"] = True
            self.write()

    async def end_claiming(self) -> None:
        if self._stored.pop("unclaimed", None):
            await self.save()

    async def note_shared_code(self) -> None:
        """For `pixelnode code`, which does not see the node's environment. A node that is given a code has an owner."""
        if shared_code() and not self._stored.get("code_is_shared"):
            self._stored["code_is_shared"] = True
            self._stored.pop("unclaimed", None)
            await self.save()
        elif not shared_code() and self._stored.pop("code_is_shared", None):
            await self.save()

    async def refresh(self) -> None:
        """Takes up a code that `replace_code` has stored."""
        if not self._looking or self._looking.done():
            self._looking = asyncio.create_task(asyncio.to_thread(self._with_stored_code))
        await asyncio.wait([self._looking], timeout=_LOOK_S)

    def _with_stored_code(self) -> dict[str, Any]:
        """The file's code wins over the one in memory."""
        with suppress(OSError, ValueError):
            if code := code_in(found := read_state(self.path)):
                self._stored["access_code"] = code
                if not found.get("unclaimed"):
                    self._stored.pop("unclaimed", None)
                return self._stored | {"access_code": code}
        return self._stored.copy()

    @property
    def staff_code(self) -> str | None:
        return stored if isinstance(stored := self._stored.get("staff_code"), str) and stored.strip(" -") else None

    @staff_code.setter
    def staff_code(self, code: str | None) -> None:
        self._stored["staff_code"] = code

    @property
    def locked(self) -> bool:
        return self._stored.get("locked") is True

    @locked.setter
    def locked(self, locked: bool) -> None:
        self._stored["locked"] = locked

    @property
    def blackout(self) -> bool:
        return self._stored.get("blackout") is True

    @blackout.setter
    def blackout(self, blackout: bool) -> None:
        self._stored["blackout"] = blackout

    @property
    def master_percent(self) -> int:
        stored = self._stored.get("master_percent")
        return stored if type(stored) is int and 0 <= stored <= 100 else 100

    @master_percent.setter
    def master_percent(self, percent: int) -> None:
        self._stored["master_percent"] = percent

    @property
    def stopped_slot(self) -> str | None:
        """The slot of the schedule that was stopped by hand."""
        return stored if isinstance(stored := self._stored.get("stopped_slot"), str) else None

    @stopped_slot.setter
    def stopped_slot(self, key: str | None) -> None:
        self._stored["stopped_slot"] = key

    @property
    def clock(self) -> dict[str, Any] | None:
        """What a browser has said of the time."""
        return stored if isinstance(stored := self._stored.get("clock"), dict) else None

    @clock.setter
    def clock(self, clock: dict[str, Any] | None) -> None:
        self._stored["clock"] = clock

    @property
    def rdm_devices(self) -> list[list[int]]:
        """For each output, its number and two marks to know it by."""
        rows = stored if isinstance(stored := self._stored.get("rdm_devices"), list) else []
        return [row for row in rows if isinstance(row, list) and list(map(type, row)) == [int] * 3]

    @rdm_devices.setter
    def rdm_devices(self, rows: list[list[int]]) -> None:
        self._stored["rdm_devices"] = rows

    @property
    def master(self) -> float:
        """The share of the light that blackout and the master level leave."""
        return 0 if self.blackout else self.master_percent / 100

    async def save(self) -> None:
        if self._saving:
            self._saving.cancel()
            self._saving = None
        async with self._turn:
            await asyncio.to_thread(self.write)

    def save_at_rest(self) -> None:
        async def save() -> None:
            await asyncio.sleep(_REST_S)
            self._saving = None
            await self.save()

        if self._saving:
            self._saving.cancel()
        self._saving = asyncio.create_task(save())

    async def close(self) -> None:
        if self._saving:
            await self.save()

    def write(self) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with _sole_writer(self.path.parent):
                write_whole(self.path, json.dumps(self._with_stored_code(), indent=2).encode(), mode=0o600)
            self.findings = []
        except OSError as error:
            message = (
                f"Cannot write {self.path}: {error.strerror}. "
                "The access code, the lock, blackout, the master level and RDM's UIDs last only until a restart."
            )
            self.findings = [Finding("state_not_saved", message, "Name a folder that the node may write with --state.")]

    def _read(self) -> dict[str, Any]:
        try:
            return read_state(self.path)
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except (OSError, ValueError):
            _log.warning("%s cannot be read, so the node has a new access code.", self.path)
            return {}
