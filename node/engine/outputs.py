"""All outputs at work, and how they follow a new plan without a break."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from node.engine.live_output import LiveOutput, Picture
from node.settings.plan import OutputPlan, Plan
from node.settings.plan.power import SupplyPlan
from outputs._native import Supply
from outputs.devices import Devices
from outputs.pipeline import Trim
from outputs.thread import Lane

_STOP_S = 2.0  # for the last frames to leave


class Outputs:
    def __init__(self, plan: Plan, trim_of: Callable[[OutputPlan], Trim] = OutputPlan.trim) -> None:
        self._trim_of = trim_of
        self.outputs: list[LiveOutput] = []
        self.on_trial: LiveOutput | None = None  # in no plan, and fed by no source
        self._supplies: list[tuple[SupplyPlan, Supply]] = []
        self._devices = Devices()
        self._playing = self._is_blackout = False
        self._plan = plan
        self.replan(plan, bytearray(plan.space.size))

    @property
    def lanes(self) -> list[Lane]:
        return [lane for output in self.outputs for lane in output.lanes]

    def health(self) -> tuple[str, list[str]]:
        """With the outputs that it is about. A device in fault is only "degraded", as no restart mends it."""
        if stuck := [lane.name for thread in self._devices.threads if not thread.is_alive for lane in thread.lanes]:
            return "stuck", stuck
        faulty = [lane.name for lane in self.lanes if lane.fault]
        return "degraded" if faulty else "ok", faulty

    def replan(self, plan: Plan, levels: bytearray, with_trial: Sequence[OutputPlan] = ()) -> None:
        """An output that is unchanged is not touched. One whose driver is unchanged keeps its device open.

        `with_trial` are the plan's outputs and one more to try. Their drivers know of it, as it may share a device.
        """
        shared: dict[str, list[tuple[Supply, float]]] = {}
        self._supplies = list(_carried_over(self._supplies, plan.supplies))
        for each, supply in self._supplies:
            supply.set_budget(each.budget_ma)
            supply.set_outputs([output.chain for output in each.outputs])
            shared |= {output.name: [(supply, each.share(output))] for output in each.outputs}
        moves = plan.space.moves_from(self._plan.space)
        known = {output.plan.name: output for output in self.outputs}
        self.outputs = [known.get(each.name) or LiveOutput() for each in plan.outputs]
        for output, planned in zip(self.outputs, with_trial[:-1] or plan.outputs, strict=True):
            positions, old = plan.pictures[planned.name], self._plan.pictures.get(planned.name, ())
            picture = Picture(levels, positions, moves(*old) == positions)
            output.follow(planned, picture, shared.get(planned.name, []))
        self._plan, self.on_trial = plan, _unfed(with_trial[-1]) if with_trial else None
        self.retrim()
        self.set_blackout(self._is_blackout)
        if self._playing:
            self._devices.serve([*self.lanes, *(self.on_trial.lanes if self.on_trial else ())])

    def retrim(self) -> None:
        for output in self.outputs:
            output.set_trim(self._trim_of(output.plan))

    def set_blackout(self, is_on: bool) -> None:
        """Of the DMX outputs. Pixels go dark by their trim."""
        self._is_blackout = is_on
        for output in self.outputs:
            if output.plan.is_raw:
                output.set_blackout(is_on)

    @contextmanager
    def playing(self) -> Iterator[None]:
        """From black to black."""
        self._playing = True
        self._devices.serve(self.lanes)
        try:
            yield
        finally:
            self._playing = False
            self._devices.close(_STOP_S)


def _unfed(plan: OutputPlan) -> LiveOutput:
    """No dimmer reaches it, so that what a person is asked about can be seen."""
    output = LiveOutput()
    output.follow(plan, Picture(bytearray(plan.channel_count), [range(plan.channel_count)], False), [])
    output.set_trim(plan.trim())
    return output


def _carried_over(
    before: Sequence[tuple[SupplyPlan, Supply]], plans: Sequence[SupplyPlan]
) -> Iterator[tuple[SupplyPlan, Supply]]:
    """A supply knows what its pixels still draw, so it outlives a plan. A renamed one is known by its outputs."""
    unclaimed = {each.name: supply for each, supply in before}
    same_name = {each.name: unclaimed.pop(each.name, None) for each in plans}
    fed_by = {output.name: each.name for each, _ in before for output in each.outputs}
    for each in plans:
        renamed = (unclaimed.pop(name) for output in each.outputs if (name := fed_by.get(output.name)) in unclaimed)
        yield each, same_name[each.name] or next(renamed, None) or Supply(each.budget_ma)
