"""The plan of a whole node."""

import socket
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from node.settings.model import Settings
from node.settings.plan.output import OutputPlan
from node.settings.plan.power import SupplyPlan
from outputs.findings import Finding


@dataclass(frozen=True)
class Plan:
    settings: Settings
    outputs: tuple[OutputPlan, ...]
    supplies: tuple[SupplyPlan, ...]
    dimmer_channels: range | None

    @property
    def name(self) -> str:
        return self.settings.node.name or socket.gethostname()

    @cached_property
    def reads(self) -> list[range]:
        """The channels of every output and control. They may overlap."""
        controls = (self.dimmer_channels, *(output.current_channels for output in self.outputs))
        return [*(channels for output in self.outputs for channels in output.reads), *filter(None, controls)]

    @property
    def channels(self) -> range:
        """From the first channel that is read to the last."""
        return range(min(each.start for each in self.reads), max(each.stop for each in self.reads))

    def universes_of(self, reads: Iterable[range]) -> list[int]:
        """The universes that hold some channels, in order. Both count from 0, whatever a protocol calls them."""
        size = self.settings.inputs.channels_per_universe
        return sorted(
            {universe for each in reads for universe in range(each.start // size, (each.stop - 1) // size + 1)}
        )

    @cached_property
    def universes(self) -> list[int]:
        return self.universes_of(self.reads)

    @property
    def warnings(self) -> list[Finding]:
        return [
            *(each for output in self.outputs for each in output.warnings),
            *(each for supply in self.supplies for each in supply.warnings),
        ]
