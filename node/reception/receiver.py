"""The parts of reception, put together."""

from collections.abc import Iterable

from node.plan import Plan
from node.reception.frames import Frames, Reader
from node.reception.inputs import ArtNetInput, DdpInput, SacnInput
from node.reception.sources import Sources
from node.reception.sync import Sync


class Receiver:
    """Give datagrams to each input's `receive`, and call `tick` when `deadline` has come."""

    def __init__(self, plan: Plan, readers: Iterable[Reader]) -> None:
        self.frames = Frames(readers, (plan.universes[-1] + 1) * plan.settings.inputs.channels_per_universe)
        self.sources = Sources(self.frames)
        self.sync = Sync(self.frames)
        parts = (plan, self.frames, self.sources, self.sync)
        self.artnet, self.sacn, self.ddp = ArtNetInput(*parts), SacnInput(*parts), DdpInput(*parts)
        self.inputs = (self.sacn, self.artnet, self.ddp)

    def deadline(self) -> float:
        deadline_s = self.sources.deadline_s
        if self.frames.open:
            deadline_s = min(deadline_s, self.frames.deadline())
        if self.sync.held:
            deadline_s = min(deadline_s, self.sync.deadline())
        return deadline_s

    def tick(self, now: float) -> None:
        self.sync.tick(now)
        self.frames.tick(now)
        self.sources.tick(now)
