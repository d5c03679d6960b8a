"""A crossfade from one scene into the next."""

from collections.abc import Callable
from dataclasses import dataclass

from node.settings.plan import Plan
from node.sources.shows.clip import overlaid

STEP_S = 1 / 30


@dataclass(frozen=True)
class Fade:
    plan: Plan
    before: Callable[[float], bytes]  # the picture that is going, at a time
    start_s: float
    length_s: float

    def is_over(self, now: float) -> bool:
        return now + STEP_S >= self.start_s + self.length_s

    def mixed(self, after: bytes, now: float) -> bytes:
        """It is one step ahead, so that a tap shows in the first frame."""
        mixed = self.plan.canvas.mix(self.before(now), after, (now + STEP_S - self.start_s) / self.length_s)
        return overlaid(mixed, [(each, after[each.start : each.stop]) for each in self.plan.unfaded])
