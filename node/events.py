"""The record of recent events: the end of the log, kept for the console."""

import logging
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
        message = record.getMessage()[:MAX_CHARACTERS]
        self._events.append({"time": round(record.created, 3), "level": record.levelname.lower(), "message": message})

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
