"""One lane of the PIO block: what it refuses, what it reaches, and what stands in its way."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Self

from outputs._native import Pio, Transport
from outputs.board import files
from outputs.board.models import HEADER_PINS
from outputs.board.pins import other_use
from outputs.driver import Driver, Pulses, Wiring
from outputs.drivers.pio import advice, machines
from outputs.drivers.pio.block import Block, open_block, takes_large_buffers
from outputs.findings import Finding, Refusal

MAX_LANE_BYTES = 12_300  # 4096 RGB pixels, with the longest header and a backup line's extra pixel


class PioDriver(Driver):
    keys = frozenset({"device", "gpio"})
    default_device = "/dev/pio0"
    shares_device = True
    can_delay = True

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._path = wiring.device or self.default_device
        self._gpio = _checked_gpio(wiring)
        _check_length(wiring)
        # A neighbour that cannot be a lane is refused by its own driver.
        others = (each for each in wiring.neighbours if each.gpio is not None and each.chip.kind in self.kinds)
        self._turns = machines.share_out([wiring, *others])
        self._machines = [machine for turn in self._turns for machine in turn]
        self._machine = next(each for each in self._machines if wiring in each.lanes)
        self._check_silence()
        if use := other_use(self._gpio):
            self.warnings.append(advice.pin_in_use(self._gpio, use))
        if len(self._turns) > 1 and self._gpio == self._machines[0].pins.start:
            self.warnings.append(advice.takes_turns(len(self._turns), 1 / self.frame_s))

    def _check_silence(self) -> None:
        chip = self.wiring.chip
        silent_ms = 1000 * (self.frame_s - self._machine.timing.frame_s(chip.frame_bytes(self.wiring.pixels)))
        if chip.reacts_to_silence and silent_ms > chip.refresh_ms:
            cause = (
                f"The {chip.name} needs data every {chip.refresh_ms} ms, "
                f"and would wait {silent_ms:.0f} ms for the other pio outputs."
            )
            raise Refusal("chip", cause, "Split the longest outputs over more pins.")

    @property
    def pulses(self) -> Pulses:
        return Pulses(*self._machine.timing.pulses_ns)

    @property
    def frame_s(self) -> float:
        return machines.frame_s(self._turns)

    @property
    def link(self) -> str:
        return (
            f"GPIO {self._gpio} (header pin {HEADER_PINS[self._gpio]}), state machine "
            f"{self._machines.index(self._machine) + 1} of {len(self._machines)}, "
            f"{self._machine.buffer_bytes} bytes a frame"
        )

    @classmethod
    def devices(cls) -> dict[str, str]:
        what = f"PIO block, for {len(HEADER_PINS)} outputs on the header's pins"
        return {f"/dev/{node.name}": what for node in sorted(files.path("/dev").glob("pio[0-9]*"))}

    def open(self) -> AbstractContextManager[Transport]:
        return open_block(self._path)

    def set_lanes(self, transport: Transport, lanes: Sequence[Self]) -> None:
        assert isinstance(transport, Block)
        transport.set_lanes([each.wiring for each in lanes])

    def explain(self, error: OSError) -> Finding:
        buffer_bytes = max(each.buffer_bytes for each in self._machines)
        return advice.explain(self._path, error, buffer_bytes) or super().explain(error)

    def examine(self) -> list[Finding]:
        try:
            is_new = takes_large_buffers(self._path)
        except OSError as error:
            return [self.explain(error)]
        buffer_bytes = self._machine.buffer_bytes
        return [] if is_new or buffer_bytes <= Pio.SMALL_BUFFER_BYTES else [advice.old_driver(buffer_bytes)]


def _checked_gpio(wiring: Wiring) -> int:
    if (gpio := wiring.gpio) is None:
        raise Refusal("gpio", "A pio output needs a pin.", "Add gpio = 4, which is pin 7 of the header.")
    if any(each.gpio == gpio for each in wiring.neighbours):
        raise Refusal("gpio", f"Another data line has GPIO {gpio} too.", "Give each output and backup line its own.")
    return gpio


def _check_length(wiring: Wiring) -> None:
    chip = wiring.chip
    if chip.frame_bytes(wiring.pixels) > MAX_LANE_BYTES:
        most = (MAX_LANE_BYTES - chip.frame_bytes(0)) // chip.pixel_bytes
        cause = f"A pin drives {most} of these pixels, and a backup line needs one more than its output has."
        raise Refusal("pixels", cause, "Put the rest on another pin.")
