"""The record of recent events: the end of the log, and sources that come and go."""

import heapq
import itertools
import logging
import threading
import time
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

MAX_EVENTS = 500
MAX_CHARACTERS = 1000


@dataclass(frozen=True)
class Event:
    time: float  # in Unix seconds
    level: str
    message: str


class Events(logging.Handler):
    """Anyone may read them, so they hold no traceback.

    When they are full, the kind with the most events loses its oldest. So a flood of one kind wipes no other.
    """

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._kinds: defaultdict[str, deque[tuple[int, Event]]] = defaultdict(deque)
        self._serials = itertools.count()
        self._turn = threading.RLock()  # outputs' threads log too

    def emit(self, record: logging.LogRecord) -> None:
        self.note(record.getMessage(), record.levelname.lower(), kind=record.pathname)

    def note(self, message: str, level: str = "info", kind: str = "") -> None:
        event = Event(round(time.time(), 3), level, message[:MAX_CHARACTERS])
        with self._turn:
            self._kinds[kind].append((serial := next(self._serials), event))
            if serial >= MAX_EVENTS:
                max(self._kinds.values(), key=len).popleft()

    def recent(self) -> list[Event]:
        """Oldest first."""
        with self._turn:
            return [event for _, event in heapq.merge(*self._kinds.values())]

    @contextmanager
    def recording(self) -> Iterator[None]:
        log = logging.getLogger("pixelnode")
        log.addHandler(self)
        try:
            yield
        finally:
            log.removeHandler(self)
