"""The record of recent events: the end of the log, and sources that come and go."""

import logging
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

MAX_EVENTS = 500
MAX_CHARACTERS = 1000


class Events(logging.Handler):
    """Anyone may read them, so they hold no traceback."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._events: deque[dict[str, object]] = deque(maxlen=MAX_EVENTS)

    def emit(self, record: logging.LogRecord) -> None:
        self.note(record.getMessage(), record.levelname.lower())

    def note(self, message: str, level: str = "info") -> None:
        self._events.append({"time": round(time.time(), 3), "level": level, "message": message[:MAX_CHARACTERS]})

    def recent(self) -> list[dict[str, object]]:
        """Oldest first."""
        return list(self._events.copy())  # one step, as outputs' threads log too

    @contextmanager
    def recording(self) -> Iterator[None]:
        log = logging.getLogger("pixelnode")
        log.addHandler(self)
        try:
            yield
        finally:
            log.removeHandler(self)
