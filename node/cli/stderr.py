"""Standard error through a thread, so that a paused terminal or a full pipe never stops the show."""

import os
import sys
import threading
from contextlib import suppress
from queue import Full, Queue
from typing import Self

_MOST_WAITING = 1000  # writes; later ones are dropped
_LAST_WORDS_S = 1.0


class Stderr:
    def __init__(self) -> None:
        self.is_terminal = os.isatty(2)
        self._waiting: Queue[str | None] = Queue(_MOST_WAITING)
        self._thread = threading.Thread(target=self._drain, name="stderr", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(Full):
            self._waiting.put_nowait(None)
        self._thread.join(_LAST_WORDS_S)

    @property
    def is_journal(self) -> bool:
        """systemd names its stream, and a child with another stderr inherits that name."""
        with suppress(OSError):
            details = os.fstat(2)
            return os.environ.get("JOURNAL_STREAM") == f"{details.st_dev}:{details.st_ino}"
        return False

    @property
    def is_behind(self) -> bool:
        return not self._waiting.empty()

    @property
    def has_hung_up(self) -> bool:
        return self.is_terminal and not os.isatty(2)

    def write(self, text: str) -> None:
        with suppress(Full):
            self._waiting.put_nowait(text)

    def _drain(self) -> None:
        # Past sys.stderr, whose lock a blocked thread would keep while the interpreter ends.
        while (text := self._waiting.get()) is not None:
            left = text.encode(sys.stderr.encoding, "backslashreplace") if sys.stderr else b""
            with suppress(OSError):
                while left:
                    left = left[os.write(2, left) :]
