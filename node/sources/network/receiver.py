"""The parts of reception, put together."""

from collections.abc import Iterable

from node.engine.frames import Frames, Reader
from node.engine.loss import Loss
from node.engine.merger import Control
from node.engine.sources import Sources
from node.engine.sync import Mixer
from node.settings.plan import Plan
from node.sources.network.artnet import ArtNetRules
from node.sources.network.ddp import DdpRules
from node.sources.network.drops import Drops
from node.sources.network.routine import Routines
from node.sources.network.rules import Parts, Rules
from node.sources.network.sacn import SacnRules


def _size(plan: Plan) -> int:
    return (plan.universes[-1] + 1) * plan.settings.inputs.channels_per_universe


class Receiver:
    """Give datagrams to the `receive` of each of `inputs`, and call `tick` when `deadline` has come.

    While one of the `routines` runs, the tables are out of date: end it before any of that, or reading them.
    """

    def __init__(self, plan: Plan, readers: Iterable[Reader]) -> None:
        settings = plan.settings.inputs
        self.frames = Frames(readers, _size(plan))
        control = Control(self.frames.space, settings.artnet.merge)
        self.mixer, self.loss, self.drops = Mixer(self.frames, control), Loss(self.frames), Drops()
        self.sources = Sources(settings, self.frames, self.mixer, self.loss)
        parts = Parts(self.frames, control, self.mixer, self.sources, self.drops)
        self.sacn, self.artnet, self.ddp = SacnRules(plan, parts), ArtNetRules(plan, parts), DdpRules(plan, parts)
        self.routines = Routines(self.frames, self.sources)
        self._settings = settings

    @property
    def inputs(self) -> list[Rules]:
        return [each for each in (self.sacn, self.artnet, self.ddp) if getattr(self._settings, each.protocol).enabled]

    def replan(self, plan: Plan, readers: Iterable[Reader], now: float) -> None:
        self._settings, unmoved = plan.settings.inputs, set()
        for rules in (self.sacn, self.artnet, self.ddp):
            before = rules.mapping()
            rules.replan(plan)
            if rules.mapping() == before:
                unmoved.add(rules.protocol)
        self.frames.replan(readers, _size(plan))
        self.sources.replan(self._settings, lambda source: source.protocol in unmoved, now)

    def deadline(self) -> float:
        if self.frames.open or self.mixer.waiting or self.loss.due:
            return min(self.sources.deadline_s, self.frames.deadline(), self.mixer.deadline(), self.loss.deadline())
        return self.sources.deadline_s

    def tick(self, now: float) -> None:
        self.mixer.tick(now)
        self.frames.tick(now)
        self.sources.tick(now)
        self.loss.tick(now)
