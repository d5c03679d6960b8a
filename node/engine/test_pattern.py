"""Shows a pattern on outputs in place of their consoles' picture, for a limited time."""

import asyncio
import time
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from node.engine import patterns
from node.engine.live_output import LiveOutput

NAMES = (*patterns.PATTERNS, *patterns.WHITES, "number", "identify")
_FPS = 30


class _Run(NamedTuple):
    output: LiveOutput
    first: int
    pixels: int


class TestPattern:
    """One at a time. The consoles' newest frames return when it ends."""

    def __init__(self, on_time_out: Callable[[], object] = lambda: None) -> None:
        self._on_time_out = on_time_out
        self.pattern: str | None = None
        self.outputs: list[LiveOutput] = []
        self.ends_s = 0.0
        self._timer: asyncio.TimerHandle | None = None

    def start(
        self,
        pattern: str,
        outputs: Mapping[int, LiveOutput],
        seconds: float,
        level_percent: int,
        strings: Sequence[tuple[str, int]] = (),
        pixel: int | None = None,
    ) -> None:
        """`outputs` are by their number in the settings, from 1.

        With `strings`, each an output's name and a place there from 1, it runs through those in their order, and the
        rest of their outputs is dark. A walk stands still on `pixel`.
        """
        chains = _chains(outputs, strings)
        lit = list(dict.fromkeys(run.output for _, runs in chains for run in runs))
        self.stop(keep=lit)
        self.pattern, self.outputs, self.ends_s = pattern, lit, time.monotonic() + seconds
        special = {"identify": lambda _: patterns.blink, "number": patterns.number}.get(pattern)
        plain = "white" if pattern in patterns.WHITES else pattern

        def chosen(number: int) -> patterns.Pattern:
            if pattern == "walk" and pixel:
                return patterns.held_walk(pixel)
            return special(number) if special else patterns.PATTERNS[plain]

        dimmed = [(patterns.dimmed(chosen(number), level_percent), runs) for number, runs in chains]
        self._step(dimmed, time.monotonic(), 0)

    def stop(self, keep: Sequence[LiveOutput] = ()) -> None:
        if self._timer:
            self._timer.cancel()
        for output in self.outputs:
            if output not in keep:
                output.take_over(None)
        self.pattern, self.outputs = None, []

    def _step(self, chosen: list[tuple[patterns.Pattern, list[_Run]]], began_s: float, frame: int) -> None:
        if time.monotonic() >= self.ends_s:
            self.stop()
            self._on_time_out()
            return
        frames = {output: bytearray(3 * output.plan.pixels) for output in self.outputs}
        for pattern, runs in chosen:
            whole, at = pattern(sum(run.pixels for run in runs), frame / _FPS), 0
            for output, first, pixels in runs:
                frames[output][3 * first : 3 * (first + pixels)] = whole[at : (at := at + 3 * pixels)]
        for output, rgb in zip(frames, map(bytes, frames.values()), strict=True):
            output.take_over(rgb if output.plan.pattern_colours == 3 else patterns.with_two_whites(rgb, self.pattern))
        wait_s = began_s + (frame + 1) / _FPS - time.monotonic()
        self._timer = asyncio.get_running_loop().call_later(wait_s, self._step, chosen, began_s, frame + 1)


def _chains(outputs: Mapping[int, LiveOutput], strings: Sequence[tuple[str, int]]) -> list[tuple[int, list[_Run]]]:
    """The pixels that a pattern runs through, each with the number of its first output."""
    if not strings:
        return [(number, [_Run(each, 0, each.plan.pixels)]) for number, each in outputs.items()]
    runs = {}
    for number, output in outputs.items():
        first = 0
        for place, string in enumerate(output.plan.strings, 1):
            runs[output.plan.name, place] = number, _Run(output, first, string.settings.pixels)
            first += string.settings.pixels
    found = [runs[each] for each in strings]
    return [(found[0][0], [run for _, run in found])]
