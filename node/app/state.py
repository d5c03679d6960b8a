"""What a node remembers besides its settings: its access code, and what an operator has set."""

import asyncio
import json
import logging
import os
import secrets
from pathlib import Path
from typing import Any

from node.base.files import write_whole
from outputs.findings import Finding

FORMAT = 1
KEPT_FILE = "node.toml"  # in the state folder: the settings of a node that was started with no file
CODE_VARIABLE = "PIXELNODE_ACCESS_CODE"  # one code for a whole venue, in place of each node's own
_LETTERS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # none that is mistaken for another
_REST_S = 1.0  # a slider is stored when it has rested this long, which spares the SD card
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


class State:
    """A folder that cannot be written is a finding, and never stops the node."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "state.json"
        self.findings: list[Finding] = []
        self._turn = asyncio.Lock()
        self._saving: asyncio.Task[None] | None = None
        self._stored = self._read()  # with any keys of a later release, which are kept
        self.is_new = not isinstance(self._stored.get("access_code"), str) or not self._stored["access_code"].strip()
        if self.is_new:
            self._stored = {"version": FORMAT, **self._stored, "access_code": new_code()}

    @property
    def access_code(self) -> str:
        return shared_code() or str(self._stored["access_code"])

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
        content = json.dumps(self._stored.copy(), indent=2).encode()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(self.path, content, mode=0o600)
            self.findings = []
        except OSError as error:
            message = (
                f"Cannot write {self.path}: {error.strerror}. "
                "The access code, the lock, blackout, the master level and RDM's UIDs last only until a restart."
            )
            self.findings = [Finding("state_not_saved", message, "Name a folder that the node may write with --state.")]

    def _read(self) -> dict[str, Any]:
        try:
            with self.path.open("rb") as file:
                stored = json.loads(file.read(65_536))
            if isinstance(stored, dict):
                return stored
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except (OSError, ValueError, RecursionError):
            pass
        _log.warning("%s cannot be read, so the node has a new access code.", self.path)
        return {}
