"""Limits on how often others can make the node do something. They take the time as an argument."""

import logging
import math
from dataclasses import dataclass

BURST_LINES, LINE_S = 20, 60.0
_log = logging.getLogger("pixelnode")


@dataclass(slots=True)
class Allowance:
    """A token bucket that starts full."""

    most: float
    per_s: float
    _full_s: float = -math.inf

    def take(self, amount: int, now: float) -> bool:
        full_s = max(self._full_s, now) + amount / self.per_s
        if granted := full_s <= now + self.most / self.per_s:
            self._full_s = full_s
        return granted


class Ration:
    """Of the log: BURST_LINES lines at once, then one each LINE_S."""

    def __init__(self, what: str) -> None:
        self._what, self._spent_until_s, self._warned = what, 0.0, False

    def take(self, now: float) -> bool:
        if self._spent_until_s <= now:
            self._spent_until_s, self._warned = now, False
        if self._spent_until_s - now <= (BURST_LINES - 1) * LINE_S:
            self._spent_until_s += LINE_S
            return True
        if not self._warned:
            self._warned = True
            _log.warning("%s come and go too often for all to be told. The status has them.", self._what)
        return False
