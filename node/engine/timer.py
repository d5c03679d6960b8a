"""Wakes the engine when its deadline comes."""

import asyncio
import math
from collections.abc import Callable
from time import monotonic

from node.engine.engine import Engine


class Timer:
    """Whoever has given the engine levels or a plan calls `follow`."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._loop = engine, asyncio.get_running_loop()
        self._handle: asyncio.TimerHandle | None = None
        self._due_s = math.inf
        self.before_tick: list[Callable[[], object]] = []  # sources that may have levels waiting

    def follow(self) -> None:
        if (deadline_s := self._engine.deadline()) != self._due_s:
            self._wake_at(deadline_s)

    def sweep(self) -> None:
        """Looks for lost sources ahead of time. Done often enough, it spares a steady show that timer's wake-ups."""
        self._engine.sources.deadline_s = -math.inf
        self._tick()

    def stop(self) -> None:
        self._wake_at(math.inf)

    def _wake_at(self, deadline_s: float) -> None:
        if self._handle:
            self._handle.cancel()
        # The loop's timers round to milliseconds, either way.
        delay_s = max(0.0, deadline_s - monotonic()) + 0.001
        self._due_s, self._handle = (
            deadline_s,
            self._loop.call_later(delay_s, self._tick) if delay_s < math.inf else None,
        )

    def _tick(self) -> None:
        now = monotonic()
        for drain in self.before_tick:
            drain()
        self._engine.tick(now)
        self._wake_at(self._engine.deadline())
