"""What every driver is given, and what it must do."""

from __future__ import annotations

import errno
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Self

from outputs._native import Transport
from outputs.chip import Chip, Kind
from outputs.findings import Finding
from outputs.solver import ClockedWaveform, Waveform

# What Linux answers once a device that was open has gone.
UNPLUGGED = (errno.ENXIO, errno.ENODEV, errno.EPIPE, errno.ESHUTDOWN)


@dataclass(frozen=True)
class Wiring:
    """An output's settings, or its backup line's, as far as they concern its driver."""

    chip: Chip
    pixels: int
    fastest: bool = False
    device: str | None = None
    source_clock_hz: int | None = None
    protocol: str | None = None
    baud: int | None = None
    lane: int | None = None  # counted from 1
    clock_hz: int | None = None
    options: Mapping[str, object] | None = None  # a plug-in's own settings
    neighbours: tuple[Wiring, ...] = field(default=(), repr=False)  # the other lanes on the same device
    delay_bytes: int = 0  # how long after its neighbours each frame should begin
    gpio: int | None = None

    @property
    def outlet(self) -> int:
        """Which of its device's lanes or pins it is."""
        return (self.lane or 1) if self.gpio is None else self.gpio


class Pulses(NamedTuple):
    zero_high_ns: float
    one_high_ns: float
    period_ns: float


class Driver(ABC):
    """Made once from the settings, without touching the device: `check` runs on machines that have none.

    The constructor raises Refusal for settings that can never work.
    """

    keys: ClassVar[frozenset[str]] = frozenset()  # which of Wiring's optional settings it takes
    kinds: ClassVar[frozenset[Kind]] = frozenset({Kind.SINGLE_WIRE})  # it is given no chip of another
    name = ""  # of its entry point, set by the node
    default_device: ClassVar[str] = ""  # for settings that name none
    shares_device = False  # whether it may have neighbours: see `set_lanes`
    can_delay = False  # whether it obeys `delay_bytes`
    # With a waveform, the transport gets line bits. Without, it gets a single-wire chip's header and levels as plain
    # bytes. A clocked chip's frame and raw channels are the same either way.
    waveform: Waveform | ClockedWaveform | None = None
    colour_order: str | None = None  # what the device wants by default, if it reorders colours itself

    def __init__(self, wiring: Wiring) -> None:
        self.wiring = wiring
        self.warnings: list[Finding] = []  # `open` may replace it with what it has learnt from the device

    @classmethod
    def create(cls, wiring: Wiring) -> Driver:
        """A driver that has several forms chooses one here."""
        return cls(wiring)

    @classmethod
    def place(cls, device: str) -> object:
        """What is equal for all names of one way out."""
        return os.path.realpath(device) if device.startswith("/") else device

    @abstractmethod
    def open(self) -> AbstractContextManager[Transport]:
        """Called on the device's own thread, again after every failure. Raises Fault or OSError."""

    def set_lanes(self, transport: Transport, lanes: Sequence[Self]) -> None:  # noqa: B027
        """Tells a shared device's transport whose frames it gets from now on, in that order.

        One of its lanes opens such a device, which then stays open while lanes come, go and change.
        """

    def explain(self, error: OSError) -> Finding:
        """The cause and the remedy of an error from `open` or from the transport."""
        device, remedy = self.wiring.device or "Its device", "Check its connection. The node keeps trying."
        if error.errno in UNPLUGGED:
            return Finding("device_lost", f"{device} was unplugged, or does not respond.", remedy)
        return Finding("device_failed", f"{device} failed: {error.strerror or error}.", remedy)

    @property
    def frame_s(self) -> float:
        """The least time from one frame to the next. Without a waveform: the chip's own, at 800 kbit/s or less."""
        chip, pixels = self.wiring.chip, self.wiring.pixels
        if self.waveform:
            return self.waveform.frame_s(pixels)
        return (8 * chip.frame_bytes(pixels) * max(1250, chip.period_ns.shortest) + chip.reset_ns) / 1e9

    @property
    def pulses(self) -> Pulses | None:
        """What the first pixel sees, where that is known."""
        if isinstance(wave := self.waveform, Waveform):
            return Pulses(wave.ns(wave.zero_high), wave.ns(wave.one_high), wave.period_ns)
        return None

    @property
    def link(self) -> str:
        """How frames reach the wire, in a line for `check`."""
        if wave := self.waveform:
            transfer_bytes = wave.transfer_bytes(self.wiring.pixels)
            bit = f"{wave.width} ticks a bit" if isinstance(wave, Waveform) else "data and clock"
            return f"{wave.clock_hz / 1e6:.3f} MHz, {bit}, {transfer_bytes} bytes a frame"
        return f"{self.wiring.chip.frame_bytes(self.wiring.pixels)} bytes a frame"

    @classmethod
    def devices(cls) -> dict[str, str]:
        """For `doctor`: each `device` value that this machine offers, with what it is."""
        return {}

    def examine(self) -> list[Finding]:
        """For `doctor`: what stands in this output's way. It lights nothing, and disturbs no running node."""
        return []
