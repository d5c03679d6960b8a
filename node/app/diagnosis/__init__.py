"""Why a string is dark or wrong, in words. Each check is a function of a Snapshot, with no socket and no clock."""

from collections.abc import Callable, Iterable
from itertools import islice

from node.app.diagnosis import light, patch, senders
from node.app.diagnosis.memory import Memory
from node.app.diagnosis.snapshot import Figures, OutputFigures, Snapshot
from node.app.diagnosis.symptom import Symptom
from node.settings.plan import Plan
from node.sources.network.receiver import Receiver

__all__ = ["SAMPLE_S", "Diagnosis", "Figures", "OutputFigures", "Symptom"]

SAMPLE_S = 2.0
MAX_OF_A_KIND = 8
# What leaves the most pixels dark comes first.
_CHECKS: tuple[Callable[[Snapshot], Iterable[Symptom]], ...] = (
    light.hidden,
    senders.refused,
    senders.preview_only,
    senders.sync,
    patch.universe_size,
    patch.coverage,
    senders.competing,
    senders.lingering,
    senders.flood,
    senders.kernel_drops,
    senders.packet_loss,
    light.too_fast,
    light.power_limited,
)


class Diagnosis:
    """Ask for `findings` at any time. Every SAMPLE_S, ask with `sample`, so that it can tell what has changed."""

    def __init__(self, plan: Plan, receiver: Receiver, now: float) -> None:
        self._receiver = receiver
        self.replan(plan, now)

    def replan(self, plan: Plan, now: float) -> None:
        self._plan, self._memory = plan, Memory(plan, now)

    def findings(self, figures: Figures, now: float, sample: bool = False) -> list[Symptom]:
        if sample:
            self._memory.sample(self._receiver.senders, figures.kernel_drops, now)
        snapshot = Snapshot(self._plan, self._receiver, self._memory, figures, now)
        return [found for check in _CHECKS for found in islice(check(snapshot), MAX_OF_A_KIND)]
