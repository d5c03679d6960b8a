"""What every driver is given, and what it must do."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import ClassVar

from outputs._encoder import Transport
from outputs.chips import Chip
from outputs.findings import Finding
from outputs.solver import Waveform


@dataclass(frozen=True)
class Wiring:
    """One output's settings, as far as they concern its driver."""

    chip: Chip
    pixels: int
    fastest: bool = False
    device: str | None = None
    source_clock_hz: int | None = None


class Driver(ABC):
    """Made once from the settings, without touching the device: `check` runs on machines that have none.

    The constructor raises Refusal for settings that can never work.
    """

    keys: ClassVar[frozenset[str]] = frozenset()  # which of Wiring's optional settings it takes
    waveform: Waveform

    def __init__(self, wiring: Wiring) -> None:
        self.wiring = wiring
        self.warnings: list[Finding] = []

    @abstractmethod
    def open(self) -> AbstractContextManager[Transport]:
        """Called on the output's own thread, again after every failure. Raises Fault or OSError."""

    def explain(self, error: OSError) -> Finding:
        """The cause and the remedy of an error from `open` or from the transport."""
        return Finding(
            "device_failed",
            f"{self.wiring.device} failed: {error.strerror or error}.",
            "Check its connection. The node keeps trying.",
        )
