"""Boards with other people's firmware: what their settings allow, and how fast they can go."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Self

from outputs._native import Expander, SerialLink, Transport
from outputs.driver import Driver, Pulses, Wiring
from outputs.drivers.serial import links, port
from outputs.drivers.serial.firmwares import BIT_NS, FIRMWARES, LATCH_NS, judge
from outputs.findings import Finding, Refusal

_BITS_PER_BYTE = 10
_JITTER_S = 0.001  # USB may bring two frames this much closer together
_LONGEST_FRAME_S = 0.8  # so that a refresh beats WLED's 2.5 s time-out, and the closing black leaves in time
_FAST_BAUD = 1_000_000
_DRAW_BYTES = 10
_WLED_PIXELS = 85  # what its 256-byte serial buffer holds while it is busy, as with Wi-Fi
_OLDER_EXPANDERS = ((2400, "version 3"), (720, "version 2 or later"))  # more bytes a lane than this need that


def _drawing_s(wiring: Wiring) -> float:
    chip = wiring.chip
    return (8 * BIT_NS * chip.frame_bytes(wiring.pixels) + max(LATCH_NS, chip.reset_ns)) / 1e9 + _JITTER_S


class SerialDriver(Driver):
    """One output on a port."""

    keys = frozenset({"device", "protocol", "baud", "lane"})

    @classmethod
    def create(cls, wiring: Wiring) -> Driver:
        if wiring.protocol == "pixelnode":
            from outputs.drivers.serial.bridge import BridgeDriver

            return BridgeDriver.create(wiring)
        return ExpanderDriver(wiring) if wiring.protocol == "pixelblaze" else SerialDriver(wiring)

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        if wiring.protocol not in FIRMWARES:
            remedy = f'Add protocol = "pixelnode" for our own firmware, or one of {", ".join(FIRMWARES)}.'
            raise Refusal("protocol", "A serial output must say what its board speaks.", remedy)
        self._protocol, self._firmware = wiring.protocol, FIRMWARES[wiring.protocol]
        self._path = port.check_settings(wiring.device, wiring.baud)
        self._baud = wiring.baud or self._firmware.baud
        self._pulses, self.warnings = judge(self._firmware, wiring.chip)
        self._check_length()
        self._fit_board()
        self._check_rate()

    def _check_length(self) -> None:
        firmware = self._firmware
        most = min(firmware.most_pixels, firmware.most_bytes // self.wiring.chip.pixel_bytes)
        if self.wiring.pixels > most:
            cause = f"{firmware.name} firmware takes {most} of these pixels on an output."
            raise Refusal("pixels", cause, "Put the rest on another output.")

    def _fit_board(self) -> None:
        chip = self.wiring.chip
        if self.wiring.lane not in (None, 1):
            raise Refusal("lane", f"The {self._protocol} protocol carries one output.", "Remove it.")
        self.colour_order = "RGB"
        if self._protocol == "awa":
            # It always swaps the first two colours, so they are sent swapped.
            self.colour_order = chip.order[1] + chip.order[0] + chip.order[2:]
        if chip.colours == 4:
            message = "Only recent RGBW builds of HyperSerial take four colours; the others drop every frame."
            remedy = "Flash the SK6812 build of HyperSerialPico 11 or later."
            self.warnings.append(Finding("firmware_rgbw", message, remedy))
        if self._protocol in ("adalight", "tpm2") and self.wiring.pixels > _WLED_PIXELS:
            message = (
                f"If the board runs WLED, pixels past the first {_WLED_PIXELS} may flicker: "
                "its serial buffer is small, and loses bytes in a long frame."
            )
            remedy = 'In place of WLED, use HyperSerial (protocol = "awa") or our own bridge (protocol = "pixelnode").'
            self.warnings.append(Finding("firmware_buffer", message, remedy))

    def _check_rate(self) -> None:
        chip, frame_s = self.wiring.chip, self.frame_s
        faster = "Put some pixels on another port" + ("." if self.shares_device else ", or raise baud at both ends.")
        if frame_s > _LONGEST_FRAME_S:
            cause = f"At {self._baud:,} baud a frame takes {frame_s:.2f} s, and the limit is {_LONGEST_FRAME_S} s."
            raise Refusal("pixels", cause, faster)
        if chip.reacts_to_silence and frame_s - _drawing_s(self.wiring) > chip.refresh_ms / 1000:
            message = f"A frame takes {1000 * frame_s:.0f} ms, so the {chip.name} may think that its data has stopped."
            self.warnings.append(Finding("slow_refresh", message, faster))

    def _frame_bytes(self, wiring: Wiring) -> int:
        return wiring.chip.frame_bytes(wiring.pixels) + self._firmware.overhead_bytes

    def _link_s(self, count: int) -> float:
        return count * _BITS_PER_BYTE / self._baud

    @property
    def frame_s(self) -> float:
        link_s, drawing_s = self._link_s(self._frame_bytes(self.wiring)), _drawing_s(self.wiring)
        # A slow Adalight may be an 8-bit Arduino, which loses what arrives while it draws.
        deaf = self._protocol == "adalight" and self._baud < _FAST_BAUD
        return link_s + drawing_s if deaf else max(link_s, drawing_s)

    @property
    def pulses(self) -> Pulses | None:
        return self._pulses

    @property
    def link(self) -> str:
        return f"{self._protocol} at {self._baud:,} baud, {self._frame_bytes(self.wiring)} bytes a frame"

    @contextmanager
    def open(self) -> Iterator[Transport]:
        longest_bytes = max(map(self._frame_bytes, (self.wiring, *self.wiring.neighbours)))
        with links.connect(self._path, self._protocol, self._baud, longest_bytes) as link:
            yield self._transport(link)

    def _transport(self, link: SerialLink) -> Transport:
        return link.single_output(self._protocol, self.wiring.chip.colours, math.ceil(1e6 * self.frame_s))

    def explain(self, error: OSError) -> Finding:
        return port.explain(self._path, error)

    @classmethod
    def devices(cls) -> dict[str, str]:
        return port.list_ports()

    def examine(self) -> list[Finding]:
        return port.examine(self._path)


class ExpanderDriver(SerialDriver):
    """One lane of the Pixelblaze Output Expanders on a port."""

    shares_device = True

    @property
    def _lane(self) -> int:
        return self.wiring.lane or 1

    def _fit_board(self) -> None:
        if self._baud != self._firmware.baud:
            raise Refusal("baud", f"An Output Expander listens only at {self._firmware.baud:,} baud.", "Remove it.")
        port.check_neighbours(self.wiring, 64)
        lane_bytes = self.wiring.chip.frame_bytes(self.wiring.pixels)
        if needed := next((version for most, version in _OLDER_EXPANDERS if lane_bytes > most), None):
            message = f"{self.wiring.pixels} pixels on a lane need an Output Expander of {needed}."
            self.warnings.append(Finding("expander_version", message, "With an older one, use more lanes."))

    @property
    def _batch_bytes(self) -> int:
        return sum(map(self._frame_bytes, (self.wiring, *self.wiring.neighbours))) + _DRAW_BYTES

    @property
    def frame_s(self) -> float:
        """With every lane changing. Only the longest lane's levels can travel while the boards draw."""
        lanes = (self.wiring, *self.wiring.neighbours)
        overlap_s = self._link_s(max(each.chip.frame_bytes(each.pixels) for each in lanes))
        return self._link_s(self._batch_bytes) + max(map(_drawing_s, lanes)) - overlap_s

    @property
    def link(self) -> str:
        board, output = divmod(self._lane - 1, 8)
        return (
            f"pixelblaze at {self._baud:,} baud, lane {self._lane} (board {board}, output {output}), "
            f"{self._frame_bytes(self.wiring)} of the port's {self._batch_bytes} bytes a frame"
        )

    def _transport(self, link: SerialLink) -> Transport:
        return Expander(link)

    def set_lanes(self, transport: Transport, lanes: Sequence[Self]) -> None:
        assert isinstance(transport, Expander)
        transport.set_lanes(
            [(each._lane - 1, each.wiring.chip.colours, math.ceil(1e6 * _drawing_s(each.wiring))) for each in lanes]
        )
