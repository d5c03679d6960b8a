"""The time of day that the schedule goes by."""

import time
from typing import Any, Protocol

from outputs.findings import Finding


class Kept(Protocol):
    """What outlasts a restart."""

    clock: dict[str, Any] | None


class WallClock:
    def __init__(self, kept: Kept) -> None:
        self._kept = kept

    def now(self) -> float:
        """In Unix seconds."""
        return time.time()

    def findings(self) -> list[Finding]:
        """Asked only of a node that has a schedule."""
        return []
