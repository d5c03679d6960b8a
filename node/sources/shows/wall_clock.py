"""The time of day that the schedule goes by: the machine's, or a browser's while the kernel does not trust its own."""

import time
from functools import cache
from pathlib import Path
from typing import Any, Literal, Protocol

from outputs.findings import Finding

Trust = Literal["synchronised", "browser", "untrusted"]
BROWSER_TIMES_S = range(1_700_000_000, 4_100_000_000)  # from 2023 to 2099

_TIME_ERROR = 5  # adjtimex(2)
_TIMEX_BYTES = 256  # more than any architecture's


class Kept(Protocol):
    """What outlasts a restart."""

    clock: dict[str, Any] | None


class WallClock:
    """A browser's time is kept as the time at which the machine booted.

    So no step of the system's clock moves it, and it is void after the next boot: the gap is unknown.
    """

    def __init__(self, kept: Kept) -> None:
        self._kept = kept

    def now(self) -> float:
        """In Unix seconds."""
        booted_s = self._booted_s()
        return time.time() if booted_s is None else booted_s + _uptime_s()

    @property
    def trust(self) -> Trust:
        if self._booted_s() is not None:
            return "browser"
        return "synchronised" if is_synchronised() else "untrusted"

    def take(self, unix_s: float) -> None:
        """A browser's time. It counts for nothing if the kernel is synchronised."""
        self._kept.clock = {"boot_id": _boot_id(), "booted_s": unix_s - _uptime_s()}

    def findings(self) -> list[Finding]:
        """Asked only of a node that has a schedule."""
        if self.trust != "untrusted":
            return []
        message = "No time server has set this machine's clock, so it may be wrong. The schedule plays by it anyway."
        remedy = "Give the node your browser's time on the Shows page, or connect it to a network with a time server."
        return [Finding("clock_untrusted", message, remedy)]

    def _booted_s(self) -> float | None:
        if not (kept := self._kept.clock):
            return None
        booted_s = kept.get("booted_s")
        is_sound = isinstance(booted_s, float) and 0 < booted_s < BROWSER_TIMES_S.stop
        if is_sound and kept.get("boot_id") == _boot_id() and not is_synchronised():
            return booted_s
        self._kept.clock = None
        return None


def is_synchronised() -> bool:
    """With no mode bits set, adjtimex only reads. A kernel that will not say counts as not synchronised."""
    import ctypes

    return 0 <= int(_libc().adjtimex(ctypes.create_string_buffer(_TIMEX_BYTES))) < _TIME_ERROR


@cache
def _libc() -> Any:
    import ctypes

    return ctypes.CDLL(None)


@cache
def _boot_id() -> str:
    return Path("/proc/sys/kernel/random/boot_id").read_text().strip()


def _uptime_s() -> float:
    return time.clock_gettime(time.CLOCK_BOOTTIME)
