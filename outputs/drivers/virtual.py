"""The `virtual` driver: the real waveform and its real time on the wire, with no hardware."""

from contextlib import AbstractContextManager, nullcontext

from outputs._native import Transport, Virtual
from outputs.chain import Latched, latch, pulses
from outputs.chip import Kind
from outputs.driver import Driver, Wiring
from outputs.drivers.spi import clocks_hz
from outputs.solver import ClockedWaveform, Waveform, choose_clock, solve


class VirtualDriver(Driver):
    keys = frozenset({"source_clock_hz", "clock_hz"})
    kinds = frozenset({Kind.SINGLE_WIRE, Kind.CLOCKED})
    waveform: Waveform | ClockedWaveform

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        source_hz = wiring.source_clock_hz or 500_000_000
        if wiring.chip.clocking:
            self.waveform = choose_clock(wiring.chip, wiring.clock_hz, source_hz / 2)
            self._wire = Virtual(self.waveform.clock_hz, self.waveform.pause_us)
        else:
            self.waveform = solve(wiring.chip, wiring.pixels, clocks_hz(source_hz), fastest=wiring.fastest)
            self._wire = Virtual(self.waveform.clock_hz)

    def open(self) -> AbstractContextManager[Transport]:
        return nullcontext(self._wire)

    def latched(self) -> Latched | None:
        """What a chain of real single-wire chips would show now."""
        frames = latch(
            self.wiring.chip, pulses(self._wire.last_frame(), self.waveform.clock_hz, self.wiring.chip.idle_high)
        )
        return frames[-1] if frames else None
