"""An output at work: a thread for its main line, and another for any backup line."""

from collections.abc import Callable

from node.output_plan import OutputPlan
from node.reception.frames import Reader
from outputs._encoder import Output
from outputs.findings import Finding
from outputs.player import Player


class LiveOutput:
    """The lines are independent, so that the backup goes on when the main line's device fails."""

    def __init__(self, plan: OutputPlan) -> None:
        self.plan = plan
        reads = [(plan.channels.start, plan.channels.stop)]
        self.players = [
            Player(name, driver, Output(plan.encoder(driver), reads, plan.chip.refresh_ms))
            for name, driver in zip((plan.name, f"{plan.name} (backup line)"), plan.drivers, strict=False)
        ]
        self.main = self.players[0]

    def reader(self) -> Reader:
        settings = self.plan.settings
        show: Callable[[bytearray], None] = self._show if self.players[1:] else self.main.output.show
        on_loss = None if settings.on_loss == "hold" else self._go_dark
        return Reader([self.plan.channels], show, on_loss, settings.loss_delay_s)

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
