"""Another node's shows folder. Anything may answer, so what it says is bounded. All of it blocks."""

import hashlib
from dataclasses import replace
from io import BufferedIOBase
from typing import Annotated, BinaryIO, cast
from urllib.parse import quote

from pydantic import AfterValidator, BaseModel, Field, StrictInt

from node.base.errors import Refused
from node.base.ranges import merged
from node.base.wording import printable
from node.tools.client import Client

_PATIENCE_S = 900.0  # a small board checks or hashes a long file before it answers
_Channel = Annotated[StrictInt, Field(ge=1, le=2**32)]


class _Listed(BaseModel):
    name: str
    bytes: int
    problem: Annotated[str, AfterValidator(lambda text: printable(text[:1000]))] | None = None


class _Files(BaseModel):
    sequences: list[_Listed]
    audio: list[_Listed]
    own_channels: list[tuple[_Channel, _Channel]]
    plays_audio: bool


class RemoteFolder:
    """Raises UserError."""

    def __init__(self, client: Client) -> None:
        self._client = replace(client, timeout_s=_PATIENCE_S)
        self._reader = replace(self._client, access_code=None)
        try:
            self._files = self._read(replace(self._reader, timeout_s=60).content("GET", "/api/v1/sequences"))
        except Refused as refused:
            if refused.code == "no_such_route":
                raise Refused(refused.code, "Its version plays no sequences.", "Update it.") from None
            raise
        self.channels = merged(range(first - 1, last) for first, last in self._files.own_channels if first <= last)
        self.plays_audio = self._files.plays_audio

    def has(self, name: str, file: BinaryIO) -> bool:
        """That content, under that name."""
        if not (listed := self._listed(name)) or listed.bytes != file.seek(0, 2):
            return False
        file.seek(0)
        sha256 = hashlib.file_digest(cast(BufferedIOBase, file), "sha256").hexdigest()
        return bool(self._reader.request("GET", f"/api/v1/checksums/{quote(name)}") == {"sha256": sha256})

    def put(self, name: str, file: BinaryIO, is_audio: bool) -> int:
        """Gives the bytes that were sent."""
        size, _ = file.seek(0, 2), file.seek(0)
        path = f"/api/v1/{'audio' if is_audio else 'sequences'}/{quote(name)}"
        headers = {"Content-Type": "application/octet-stream", "Content-Length": str(size)}
        self._files = self._read(self._client.content("PUT", path, file, headers))
        return size

    def problem(self, name: str) -> str | None:
        return listed.problem if (listed := self._listed(name)) else None

    def _listed(self, name: str) -> _Listed | None:
        files = *self._files.sequences, *self._files.audio
        return next((each for each in files if each.name.casefold() == name.casefold()), None)

    def _read(self, answer: bytes) -> _Files:
        try:
            return _Files.model_validate_json(answer)
        except ValueError:
            raise self._client.stranger() from None
