"""A device's thread: opens it, hands it and its lanes to Rust, and does so again after every failure."""

import logging
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from outputs._native import Device, Output, Transport
from outputs.driver import Driver
from outputs.findings import Fault, Finding

_RETRY_S = 0.5
_STUCK_S = 10.0
_log = logging.getLogger("pixelnode")


@dataclass(eq=False)
class Lane:
    """An output, or its backup line, on its device."""

    name: str
    driver: Driver
    output: Output
    fault: Finding | None = None
    is_tried: bool = False  # it has sent a frame, or has failed to

    def covers(self, other: "Lane") -> bool:
        """Whether it lights every pixel that `other` does on the same device."""
        ours, theirs = self.driver.wiring, other.driver.wiring
        return (ours.outlet, ours.chip) == (theirs.outlet, theirs.chip) and ours.pixels >= theirs.pixels


class DeviceThread:
    """It runs while it has lanes."""

    def __init__(self) -> None:
        self.lanes: tuple[Lane, ...] = ()
        self._playing: tuple[Lane, ...] = ()  # what the thread has made of `lanes` so far
        self._device = Device()
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None
        self._tried_s = time.monotonic()
        # An output keeps its hold on its supplies until the first frame of those that follow it is latched.
        self._holding: set[Output] = set()

    @property
    def is_running(self) -> bool:
        return bool((thread := self._thread) and thread.is_alive())

    @property
    def is_alive(self) -> bool:
        """Whether it still sends frames or tries its device."""
        silent_s = [time.monotonic() - self._tried_s, *(lane.output.counts().silent_s for lane in self._playing)]
        return self.is_running and min(silent_s) < _STUCK_S

    def serve(self, lanes: Sequence[Lane]) -> None:
        """Goes on with these from the next frame; pixels that they leave out go black. Never waits for the device."""
        with self._changed:
            if tuple(lanes) == self.lanes:
                return
            self.lanes = tuple(lanes)
            self._device.interrupt()
            self._changed.notify()
            if not self._thread:
                # A daemon, so that a device that never answers cannot keep the process from ending.
                self._thread = threading.Thread(target=self._run, name=f"device of {lanes[0].name}", daemon=True)
                self._playing = self.lanes
                self._thread.start()

    def join(self, timeout_s: float) -> None:
        """Waits for the last frame, once it has no lanes."""
        if thread := self._thread:
            thread.join(timeout_s)

    def _run(self) -> None:
        while True:
            self._tried_s = time.monotonic()
            fault = self._try_device()
            with self._changed:
                if fault:
                    self._changed.wait_for(lambda: self.lanes != self._playing, _RETRY_S)
                if fault or not self._playing:
                    self._follow(self.lanes)
                if not self._playing:
                    self._thread = None
                    return

    def _try_device(self) -> Finding | None:
        """Plays until the device fails, or is not the one that the lanes need."""
        opener = self._playing[0].driver
        try:
            with opener.open() as transport:
                self._play(transport)
                while self._playing and _keeps_open(opener, self._playing[0].driver):
                    self._play(transport)
            return None
        except Fault as error:
            fault = error.finding
        except OSError as error:
            fault = opener.explain(error)
        except Exception as error:  # a driver's own mistake must not end its thread in silence
            fault = Finding("driver_failed", f"Its driver failed: {error!r}.", "Tell the driver's author.")
        self._report(fault)
        return fault

    def _play(self, transport: Transport) -> None:
        """Until the lanes change."""
        lanes = self._playing
        outputs = [lane.output for lane in lanes]
        lanes[0].driver.set_lanes(transport, [lane.driver for lane in lanes])
        self._holding.update(outputs)
        self._device.play(transport, outputs, partial(self._lit, outputs))
        after = self.lanes
        if left_out := [lane for lane in lanes if not any(each.covers(lane) for each in after)]:
            for lane in left_out:
                lane.output.go_dark()
            Device.send(transport, outputs)
        self._follow(after)

    def _follow(self, lanes: tuple[Lane, ...]) -> None:
        for lane in set(self._playing).difference(lanes):
            lane.output.end()
        self._playing = lanes

    def _lit(self, outputs: Sequence[Output]) -> None:
        for output in self._holding.difference(outputs):
            output.leave_supplies()
        self._holding = set(outputs)
        self._report(None)

    def _report(self, fault: Finding | None) -> None:
        for lane in self._playing:
            before, lane.fault, lane.is_tried = lane.fault, fault, True
            if fault == before:
                continue
            if fault:
                _log.error("Output %s: %s", lane.name, fault)
            else:
                _log.info("Output %s works again.", lane.name)


def _keeps_open(opener: Driver, driver: Driver) -> bool:
    return driver is opener or (driver.shares_device and type(driver) is type(opener))
