"""An output at work: a lane of its device, and another for any backup line."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from node.base.ranges import merged
from node.engine.frames import Reader
from node.settings.plan import OutputPlan
from node.settings.plan.output import line_names
from node.settings.plan.power import own_supply
from outputs._native import Output, Supply
from outputs.findings import Finding
from outputs.pipeline import Trim
from outputs.thread import Lane


class Picture(NamedTuple):
    """Where an output's picture lies in the channel space."""

    levels: bytearray
    positions: list[range]
    is_as_before: bool  # whether the plan before gave it the same channels


class LiveOutput:
    """On a device of its own, the backup line goes on when the main one fails."""

    plan: OutputPlan

    def __init__(self) -> None:
        self.lanes: list[Lane] = []
        self._own_supply = Supply(0)
        self._shared: list[Supply] = []
        self._in_blackout: bytes | None = None  # the levels that it had when the blackout began

    def follow(self, plan: OutputPlan, picture: Picture, shared: Sequence[tuple[Supply, float]]) -> None:
        """`shared` is any supply that it shares, with its share of it. A change makes new lanes, with no trim yet."""
        before = self.plan if self.lanes else None
        self.plan, self._positions = plan, picture.positions
        reads = [(each.start, each.stop) for each in picture.positions]
        if before and replace(before, path=plan.path) == plan and [each for each, _ in shared] == self._shared:
            for lane in self.lanes:
                lane.output.set_reads(reads)
                for _, share in shared:
                    lane.output.set_share(share)
            return
        self._shared = [each for each, _ in shared]
        self._own_supply.set_outputs([plan.chain])
        own = []
        if supply := own_supply(plan):
            self._own_supply.set_budget(supply.budget_ma)
            own = [(self._own_supply, 1.0)]
        supplies = [(each, plan.chain, share) for each, share in (*own, *shared)]
        lanes = []
        for name, driver in zip(line_names(plan.name), plan.drivers, strict=False):
            output = Output(plan.encoder(driver), reads, plan.chip.refresh_ms, supplies)
            output.show(picture.levels)
            if self.lanes:
                output.continue_from(self.main.output, picture.is_as_before)
            fault = next((lane.fault for lane in self.lanes if lane.driver is driver), None)
            lanes.append(Lane(name, driver, output, fault))
        self.lanes = lanes

    @property
    def main(self) -> Lane:
        return self.lanes[0]

    @property
    def current_a(self) -> float:
        """An estimate for the last frame."""
        lanes = [lane for lane in self.lanes if not lane.fault] or self.lanes
        return (self.plan.idle_ma + max(lane.output.counts().lit_ma for lane in lanes)) / 1000

    def reader(self) -> Reader:
        settings = self.plan.settings
        show: Callable[[bytearray], None] = self._show if self.lanes[1:] else self.main.output.show
        on_loss = None if settings.on_loss == "hold" else self._go_dark
        return Reader(self.plan.name, merged(self._positions), show, on_loss, settings.loss_delay_s, self.plan.fade_s)

    def set_trim(self, trim: Trim) -> None:
        for lane in self.lanes:
            lane.output.set_trim(trim)

    def set_blackout(self, is_on: bool) -> None:
        """For raw channels, which no trim reaches. What they hold, no source can change."""
        if not is_on:
            self._in_blackout = None
            self.take_over(None)
            return
        if self._in_blackout is None:
            self._in_blackout = self.main.output.preview()
        held, count = self._in_blackout if self.plan.settings.on_blackout == "hold" else b"", self.plan.channel_count
        self.take_over(held[:count].ljust(count, b"\0"))

    def take_over(self, picture: bytes | None) -> None:
        for lane in self.lanes:
            lane.output.take_over(picture)

    def faults(self) -> list[Finding]:
        return [fault.about(f"Output {lane.name}") for lane in self.lanes if (fault := lane.fault)]

    def _show(self, space: bytearray) -> None:
        for lane in self.lanes:
            lane.output.show(space)

    def _go_dark(self) -> None:
        settings = self.plan.settings
        for lane in self.lanes:
            lane.output.fade_out(round(1000 * settings.fade_s) if settings.on_loss == "fade" else 0)
