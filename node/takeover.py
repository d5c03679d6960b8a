"""Shows a pattern on outputs in place of their consoles' picture, for a limited time."""

import asyncio
import time
from collections.abc import Callable, Sequence

from node.live_output import LiveOutput

Pattern = Callable[[int, float], bytes]  # from a pixel count and the seconds gone to RGB
_FPS = 30


def blink(pixels: int, elapsed_s: float) -> bytes:
    """Dim, because a supply that was sized for the show may not carry full white."""
    return bytes([64 if elapsed_s % 1 < 0.5 else 0]) * 3 * pixels


async def take_over(outputs: Sequence[LiveOutput], pattern: Pattern, seconds: float) -> None:
    """The consoles' newest frames return at the end, or on cancel."""
    began_s = time.monotonic()
    try:
        while (elapsed_s := time.monotonic() - began_s) < seconds:
            for output in outputs:
                output.take_over(pattern(output.plan.settings.pixels, elapsed_s))
            await asyncio.sleep(1 / _FPS)
    finally:
        for output in outputs:
            output.take_over(None)
