"""What should play when, as a function of the wall clock."""

from dataclasses import dataclass
from datetime import date, datetime

from node.settings.model import Settings
from outputs.findings import Finding


@dataclass(frozen=True)
class Slot:
    """An unbroken time in which one row has its way."""

    play: str
    start: datetime
    end: datetime
    row: int  # from 0
    lets_item_finish: bool

    @property
    def key(self) -> str:
        """Tells it from every other, also after a restart or a change to its end."""
        return f"{self.start.isoformat()} {self.play}"


class Schedule:
    """With no rows it imports nothing. Making one costs next to nothing, and so does `at`, which runs each second."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def at(self, unix_s: float) -> Slot | None:
        return None

    def slots(self, first_day: date, days: int) -> list[Slot]:
        """Those that start on these days, in order."""
        return []

    def findings(self, unix_s: float) -> list[Finding]:
        return []
