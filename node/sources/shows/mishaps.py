"""A fault in pixelnode itself, or a machine that is out of memory, ends neither the node nor the show in silence."""

import asyncio
import logging
import math
from collections.abc import Awaitable, Callable
from time import monotonic

from node.base.errors import Refused
from node.base.wording import printable
from outputs.findings import Finding

_FIRST_RETRY_S, _LAST_RETRY_S = 1.0, 30.0
_FINDING_S = 3600.0
_REMEDY = "If it happens again, restart the node, and report it with the node's log."
_log = logging.getLogger("pixelnode")
_logged: dict[type, float] = {}  # when each kind last was: an item on repeat may fail many times a second


def as_refusal(error: Exception, what: str) -> Refused:
    """An error that was not foreseen is logged with its traceback."""
    while isinstance(error, ExceptionGroup):
        error = error.exceptions[0]
    if isinstance(error, Refused):
        return error
    cause = printable(f"{what} failed unexpectedly, with {error!r:.200}.")
    if monotonic() - _logged.get(type(error), -math.inf) >= _LAST_RETRY_S:
        _logged[type(error)] = monotonic()
        _log.error("%s", cause, exc_info=error)
    return Refused("show_failed", cause, _REMEDY)


class Mishaps:
    def __init__(self) -> None:
        self._latest: dict[str, tuple[Refused, float]] = {}

    async def keep_running(self, what: str, run: Callable[[], Awaitable[None]]) -> None:
        retry_s = _FIRST_RETRY_S
        while True:
            began_s = monotonic()
            try:
                return await asyncio.ensure_future(run())  # apart, as a failed TaskGroup cancels its own task
            except Exception as error:
                self._latest[what] = as_refusal(error, what), monotonic()
            if (task := asyncio.current_task()) and task.cancelling():  # it failed while it was being ended
                return None
            retry_s = _FIRST_RETRY_S if monotonic() - began_s > _LAST_RETRY_S else retry_s
            await asyncio.sleep(retry_s)
            retry_s = min(2 * retry_s, _LAST_RETRY_S)

    def findings(self, now: float) -> list[Finding]:
        recent = (why for why, at_s in self._latest.values() if now - at_s < _FINDING_S)
        return [Finding(why.code, f"{why.message} It was started again.", why.remedy) for why in recent]
