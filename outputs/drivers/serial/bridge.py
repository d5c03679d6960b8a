"""`protocol = "pixelnode"`: one lane of a Pico that runs our own firmware. See docs/reference/bridge.md."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from itertools import combinations
from typing import Self

from outputs._native import Bridge, Transport
from outputs.driver import Driver, Pulses, Wiring
from outputs.drivers.serial import bridge_link, port
from outputs.drivers.serial.bridge_firmware import FLASH, outdated
from outputs.findings import Finding, Refusal
from outputs.lane_timing import Ticks, Timing, shared_timing

PLANNED_BYTES_PER_S = 500_000
_FIRST_PIN = 2
_TICKS = Ticks(Bridge.TICK_NS, Bridge.MAX_PERIOD_TICKS, Bridge.MIN_LOW_TICKS)
_LANE_OVERHEAD_BYTES, _COBS_GROWTH = 22, 255 / 254
_TRANSPOSING_S_PER_BYTE = 1.1e-6  # of the longest lane
_ANSWER_S = 0.001
# The board's own repeat comes after the node's would have, and still before a GDS5908's 160 ms.
_REFRESH_GRACE_MS = 15


def link_s(lane_bytes: list[int], bytes_per_s: float = PLANNED_BYTES_PER_S) -> float:
    """From a frame's leaving the node to its being ready on the board, and word of that coming back."""
    usb_bytes = sum(each * _COBS_GROWTH + _LANE_OVERHEAD_BYTES for each in lane_bytes)
    return usb_bytes / bytes_per_s + max(lane_bytes) * _TRANSPOSING_S_PER_BYTE + _ANSWER_S


class BridgeDriver(Driver):
    keys = frozenset({"device", "protocol", "lane"})
    shares_device = True
    can_delay = True

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._path = port.check_settings(wiring.device, wiring.baud)
        self._lane = _lane(wiring)
        self._lanes = (wiring, *wiring.neighbours)
        self._lane_bytes = [each.chip.frame_bytes(each.pixels) for each in self._lanes]
        self._bridge: Bridge | None = None
        self._outdated: list[Finding] = []
        self._check_lane()
        self.timing = self._solve()

    def _check_lane(self) -> None:
        wiring, chip = self.wiring, self.wiring.chip
        if wiring.baud is not None:
            raise Refusal("baud", "The bridge is a USB device, and has no baud rate.", "Remove it.")
        if not 1 <= self._lane <= Bridge.LANES:
            raise Refusal("lane", f"A bridge has {Bridge.LANES} lanes.", f"Use 1 to {Bridge.LANES}, or another Pico.")
        port.check_neighbours(wiring, Bridge.LANES)
        if self._lane_bytes[0] > Bridge.MAX_LANE_BYTES:
            most = (Bridge.MAX_LANE_BYTES - chip.frame_bytes(0)) // chip.pixel_bytes
            cause = f"A lane holds {most} of these pixels, and a backup line needs one more than its output has."
            raise Refusal("pixels", cause, "Put the rest on another lane.")

    def _solve(self) -> Timing:
        chips = [each.chip for each in self._lanes]
        if timing := shared_timing(chips, _TICKS, fastest=any(each.fastest for each in self._lanes)):
            return timing
        for chip in chips:
            if not shared_timing([chip], _TICKS):
                longest_ns = Bridge.MAX_PERIOD_TICKS * Bridge.TICK_NS
                remedy = f"Check its windows: the bridge has steps of {Bridge.TICK_NS} ns, and bits to {longest_ns} ns."
                raise Refusal("chip", f"The bridge cannot make the {chip.name}'s pulses.", remedy)
        lanes = sorted(self._lanes, key=_lane)
        pairs = (pair for pair in combinations(lanes, 2) if not shared_timing([each.chip for each in pair], _TICKS))
        named = " and ".join(f"the {each.chip.name} on lane {_lane(each)}" for each in next(pairs, lanes))
        cause = f"A bridge's lanes share one timing, and none suits {named}."
        raise Refusal("chip", cause, "Move one of them to another device.")

    @property
    def pulses(self) -> Pulses:
        return Pulses(*self.timing.pulses_ns)

    @property
    def frame_s(self) -> float:
        """With every lane changing. The next frame crosses USB while this one plays."""
        return max(self.timing.frame_s(max(self._lane_bytes)), link_s(self._lane_bytes))

    @property
    def link(self) -> str:
        return (
            f"bridge lane {self._lane} (GP{_FIRST_PIN + self._lane - 1}), {self._lane_bytes[0]} of its "
            f"{sum(self._lane_bytes)} bytes a frame, USB planned at {PLANNED_BYTES_PER_S // 1000} KB/s"
        )

    @property
    def warnings(self) -> list[Finding]:
        """The board's counts belong to all its lanes, so only the first tells them."""
        if not self._bridge or self._lane > min(map(_lane, self._lanes)):
            return self._warnings
        (damaged, refused), found = self._bridge.errors, self._warnings + self._outdated
        if damaged:
            message = f"Messages to {self._path} arrived damaged, and were dropped: {damaged} since it was opened."
            found.append(Finding("link_errors", message, bridge_link.CABLE_REMEDY))
        if refused:
            message = f"The bridge on {self._path} refused messages: {refused} since it was opened."
            found.append(Finding("link_refusals", message, FLASH))
        return found

    @warnings.setter
    def warnings(self, warnings: list[Finding]) -> None:
        self._warnings = warnings

    def open(self) -> AbstractContextManager[Transport]:
        return bridge_link.connect(self._path)

    def set_lanes(self, transport: Transport, lanes: Sequence[Self]) -> None:
        assert isinstance(transport, Bridge)
        found = outdated(self._path)
        for each in lanes:
            each._bridge, each._outdated = transport, found
        wirings = [each.wiring for each in lanes]
        transport.set_lanes(
            [
                (_lane(each) - 1, each.chip.idle_high, each.delay_bytes, each.chip.refresh_ms + _REFRESH_GRACE_MS)
                for each in wirings
            ],
            self.timing[:4],
            # Twice the plan, so that a slower link or a late thread does not leave the wire idle.
            lead_us=round(2e6 * link_s(self._lane_bytes)),
        )

    def explain(self, error: OSError) -> Finding:
        return bridge_link.explain(self._path, error)

    def examine(self) -> list[Finding]:
        return port.examine(self._path)


def _lane(wiring: Wiring) -> int:
    return wiring.lane or 1
