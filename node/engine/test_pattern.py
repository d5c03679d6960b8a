"""Shows a pattern on outputs in place of their consoles' picture, for a limited time."""

import asyncio
import time
from collections.abc import Callable, Mapping, Sequence

from node.engine import patterns
from node.engine.live_output import LiveOutput

NAMES = (*patterns.PATTERNS, *patterns.WHITES, "number", "identify")
_FPS = 30


class TestPattern:
    """One at a time. The consoles' newest frames return when it ends."""

    def __init__(self, on_time_out: Callable[[], object] = lambda: None) -> None:
        self._on_time_out = on_time_out
        self.pattern: str | None = None
        self.outputs: list[LiveOutput] = []
        self.ends_s = 0.0
        self._timer: asyncio.TimerHandle | None = None

    def start(self, pattern: str, outputs: Mapping[int, LiveOutput], seconds: float, level_percent: int) -> None:
        """`outputs` are by their number in the settings, from 1."""
        self.stop(keep=list(outputs.values()))
        self.pattern, self.outputs, self.ends_s = pattern, list(outputs.values()), time.monotonic() + seconds
        special = {"identify": lambda _: patterns.blink, "number": patterns.number}.get(pattern)
        plain = "white" if pattern in patterns.WHITES else pattern
        chosen = [special(number) if special else patterns.PATTERNS[plain] for number in outputs]
        self._step([patterns.dimmed(each, level_percent) for each in chosen], time.monotonic(), 0)

    def stop(self, keep: Sequence[LiveOutput] = ()) -> None:
        if self._timer:
            self._timer.cancel()
        for output in self.outputs:
            if output not in keep:
                output.take_over(None)
        self.pattern, self.outputs = None, []

    def _step(self, chosen: list[patterns.Pattern], began_s: float, frame: int) -> None:
        if time.monotonic() >= self.ends_s:
            self.stop()
            self._on_time_out()
            return
        for output, pattern in zip(self.outputs, chosen, strict=True):
            rgb = pattern(output.plan.pixels, frame / _FPS)
            output.take_over(rgb if output.plan.pattern_colours == 3 else patterns.with_two_whites(rgb, self.pattern))
        wait_s = began_s + (frame + 1) / _FPS - time.monotonic()
        self._timer = asyncio.get_running_loop().call_later(wait_s, self._step, chosen, began_s, frame + 1)
