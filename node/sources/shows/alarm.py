"""A timer for the event loop that is exact. The loop's own are up to 1.5 ms early or late."""

import asyncio
import ctypes
import math
import os
import time
from collections.abc import Callable

_libc = ctypes.PyDLL(None, use_errno=True)  # it keeps the GIL, as these calls never wait


class Alarm:
    """A timerfd(2). Raises OSError. `ring` must `set` or `close` it, or it rings on."""

    def __init__(self, ring: Callable[[], object]) -> None:
        self._loop = asyncio.get_running_loop()
        self._descriptor: int = _libc.timerfd_create(time.CLOCK_MONOTONIC, os.O_CLOEXEC | os.O_NONBLOCK)
        if self._descriptor < 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        self._times = (ctypes.c_long * 4)()  # seconds and nanoseconds of an interval, then of the wait
        self._loop.add_reader(self._descriptor, ring)

    def set(self, wait_s: float) -> None:
        """In place of the last. It never rings after an infinite wait."""
        self._times[2], self._times[3] = divmod(max(1, int(wait_s * 1e9)), 10**9) if wait_s < math.inf else (0, 0)
        _libc.timerfd_settime(self._descriptor, 0, self._times, None)

    def close(self) -> None:
        self._loop.remove_reader(self._descriptor)
        os.close(self._descriptor)
