"""All that a check may look at."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from node.app.diagnosis.memory import Memory
from node.settings.plan import OutputPlan, Plan
from node.sources.network.receiver import Receiver
from node.sources.network.senders import Sender

# The longest that a sender which is still there leaves an unchanged universe unsent.
PATIENCE_S = {"sacn": 1.25, "artnet": 4.5, "ddp": 1.25}


class OutputFigures(NamedTuple):
    plan: OutputPlan
    seconds: Sequence[tuple[int, int, float]] = ()  # frames sent, frames skipped and lit_ma in the last few
    power_scale: float = 1.0


class Figures(NamedTuple):
    """What the receiver does not know."""

    outputs: Sequence[OutputFigures] = ()  # those that are not in fault
    kernel_drops: int = 0  # since the start
    blackout: bool = False
    master_percent: int = 100
    dimmer: float = 1.0
    dimmer_is_sent: bool = False
    pattern: str | None = None


@dataclass
class Snapshot:
    plan: Plan
    receiver: Receiver
    memory: Memory
    figures: Figures
    now: float

    def __post_init__(self) -> None:
        # Sources that are sending now, with when they last did.
        self.live: dict[Sender, float] = {}
        for source in self.receiver.senders:
            heard_s = max([stream.last_s for stream in source.streams.values()], default=0.0)
            if source.streams and self.now - heard_s < PATIENCE_S[source.protocol] and source.established:
                self.live[source] = heard_s
        self.is_flooded = self.now < self.receiver.admission.flood_until_s
        # The indexes of the universes that have no stream.
        self.unfed = set(range(len(self.plan.space.universes))).difference(self.receiver.engine.sources.universes)

    def is_settled(self, source: Sender) -> bool:
        """Whether it has had the time to start, or to end, all that it is going to."""
        return self.now - max(source.since_s, source.terminated_s, self.memory.since_s) >= PATIENCE_S[source.protocol]

    def unfed_of(self, protocol: str) -> set[int]:
        """Those universes, as a protocol numbers them."""
        numbers = (self.plan.space.universes[index].number(protocol) for index in self.unfed)
        return {each for each in numbers if each is not None}

    def dropped(self, reason: str, *protocols: str) -> dict[tuple[str, str], dict[int, int]]:
        """By protocol and address: the universes or offsets that are being dropped, with their channels."""
        drops, found = self.receiver.drops, dict[tuple[str, str], dict[int, int]]()
        for protocol in protocols or PATIENCE_S:
            if (protocol, reason) in drops.totals:
                for drop, tally in drops.since(max(self.now - PATIENCE_S[protocol], self.memory.since_s)).items():
                    if drop.reason == reason and drop.protocol == protocol:
                        found.setdefault((protocol, drop.address), {})[drop.number or 0] = tally.channels
        return found
