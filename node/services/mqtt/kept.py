"""What a node keeps for MQTT in its state folder: its ID, the broker's password, and what it has announced."""

import hashlib
import secrets
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Self

from pydantic import BaseModel, Field

from node.base.files import write_whole
from node.settings.mqtt_model import Broker

PASSWORD_VARIABLE = "PIXELNODE_MQTT_PASSWORD"
MAX_PASSWORD = 1024


class Kept(BaseModel, frozen=True, defer_build=True, extra="allow"):
    """A file each, named by the ID, as several nodes on one machine may have one state folder."""

    id: str = Field(pattern=r"^[0-9a-f]{8}$")
    settings_path: str = ""
    web_port: int = 0
    password: str | None = Field(default=None, repr=False)
    password_for: Broker | None = None
    variable_sha256: str | None = Field(default=None, repr=False)  # of PASSWORD_VARIABLE, as it was last taken
    retained: tuple[str, ...] = ()  # the topics that the broker holds for the node
    entities: dict[str, str] = {}  # the platform of each that Home Assistant has been told of

    @classmethod
    def read(cls, folder: Path, settings_path: str, web_port: int) -> Self | None:
        """Two nodes differ in both their file and their port, so a node is known by whichever has not changed."""
        stored = list(cls._all(folder))
        same_file = (each for each in stored if each.settings_path == settings_path)
        return next(same_file, next((each for each in stored if each.web_port == web_port), None))

    @classmethod
    def new(cls) -> Self:
        return cls(id=secrets.token_hex(4))

    @classmethod
    def _all(cls, folder: Path) -> Iterator[Self]:
        with suppress(OSError):
            for path in sorted(folder.glob("mqtt-*.json")):
                with suppress(OSError, ValueError):
                    yield cls.model_validate_json(path.read_bytes())

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(folder / f"mqtt-{self.id}.json", self.model_dump_json(indent=2).encode(), mode=0o600)

    def but(self, **changes: object) -> Self:
        return self.model_copy(update=changes)

    def with_variable(self, password: str, broker: Broker) -> Self:
        """The variable sets the password only when its value is new. Or a restart would give it to a changed host."""
        sha256 = hashlib.sha256(password.encode()).hexdigest() if password else None
        if sha256 in (None, self.variable_sha256):
            return self.but(variable_sha256=sha256)
        return self.but(variable_sha256=sha256, password=password, password_for=broker)
