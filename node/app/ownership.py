"""The part of a node's state that the web UI needs: whose the node is."""

from pathlib import Path
from typing import Protocol

from outputs.findings import Finding


class Ownership(Protocol):
    path: Path
    findings: list[Finding]  # not empty while it cannot be stored

    @property
    def access_code(self) -> str: ...

    @property
    def is_unclaimed(self) -> bool: ...

    async def refresh(self) -> None: ...

    async def end_claiming(self) -> None: ...
