"""Why a string is dark or wrong, in words. Each check is a function of a Snapshot, with no socket and no clock."""

from collections.abc import Callable, Iterable
from itertools import islice

from node.app.diagnosis import dropped, light, patch, senders
from node.app.diagnosis.symptom import Symptom
from node.app.snapshot import Snapshot

__all__ = ["SAMPLE_S", "Symptom", "diagnose"]

SAMPLE_S = 2.0  # how often a snapshot's `memory` must be sampled, so that a check can tell what has changed
MAX_OF_A_KIND = 8
# What leaves the most pixels dark comes first.
_CHECKS: tuple[Callable[[Snapshot], Iterable[Symptom]], ...] = (
    light.hidden,
    senders.refused,
    dropped.ignored,
    senders.preview_only,
    senders.sync,
    patch.universe_size,
    patch.coverage,
    senders.competing,
    dropped.unused_sync,
    senders.lingering,
    senders.flood,
    senders.kernel_drops,
    senders.packet_loss,
    light.too_fast,
    light.power_limited,
)


def diagnose(snapshot: Snapshot) -> list[Symptom]:
    return [found for check in _CHECKS for found in islice(check(snapshot), MAX_OF_A_KIND)]
