"""An output at work: a thread for its main line, and another for any backup line."""

import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from node.plan import OutputPlan, Plan
from node.plan.power import own_supply
from node.reception.frames import Reader
from outputs._encoder import Output, Supply
from outputs.findings import Finding
from outputs.pipeline import Trim
from outputs.player import Player

_STOP_S = 2.0  # for the last frames to leave


class LiveOutput:
    """The lines are independent, so that the backup goes on when the main line's device fails."""

    def __init__(self, plan: OutputPlan, shared: Iterable[tuple[Supply, float]] = ()) -> None:
        """`shared` is any supply that it shares, with its share of it."""
        self.plan = plan
        own = [(Supply(supply.budget_ma), 1.0)] if (supply := own_supply(plan)) else []
        supplies = [(each, zlib.crc32(plan.name.encode()), share) for each, share in (*own, *shared)]
        reads = [(each.start, each.stop) for each in plan.reads]
        self.players = [
            Player(name, driver, Output(plan.encoder(driver), reads, plan.chip.refresh_ms, supplies))
            for name, driver in zip((plan.name, f"{plan.name} (backup line)"), plan.drivers, strict=False)
        ]
        self.main = self.players[0]

    @property
    def current_a(self) -> float:
        """An estimate for the last frame."""
        return (self.plan.idle_ma + max(player.output.counts().lit_ma for player in self.players)) / 1000

    def reader(self) -> Reader:
        settings = self.plan.settings
        show: Callable[[bytearray], None] = self._show if self.players[1:] else self.main.output.show
        on_loss = None if settings.on_loss == "hold" else self._go_dark
        return Reader(self.plan.reads, show, on_loss, settings.loss_delay_s)

    def set_trim(self, trim: Trim) -> None:
        for player in self.players:
            player.output.set_trim(trim)

    def take_over(self, picture: bytes | None) -> None:
        for player in self.players:
            player.output.take_over(picture)

    def faults(self) -> list[Finding]:
        return [fault.about(f"Output {player.name}") for player in self.players if (fault := player.fault)]

    def _show(self, space: bytearray) -> None:
        for player in self.players:
            player.output.show(space)

    def _go_dark(self) -> None:
        settings = self.plan.settings
        for player in self.players:
            player.output.fade_out(round(1000 * settings.fade_s) if settings.on_loss == "fade" else 0)


def live_outputs(plan: Plan) -> list[LiveOutput]:
    shared: dict[str, list[tuple[Supply, float]]] = {}
    for planned in plan.supplies:
        supply = Supply(planned.budget_ma)
        shared |= {output.name: [(supply, planned.share(output))] for output in planned.outputs}
    return [LiveOutput(output, shared.get(output.name, ())) for output in plan.outputs]


@contextmanager
def playing(outputs: Iterable[LiveOutput]) -> Iterator[None]:
    """From black to black."""
    players = [player for output in outputs for player in output.players]
    for player in players:
        player.start()
    try:
        yield
    finally:
        for player in players:
            player.stop()
        deadline_s = time.monotonic() + _STOP_S
        for player in players:
            player.join(max(0, deadline_s - time.monotonic()))
