"""An output's thread: opens the device, hands it to Rust, and does so again after every failure."""

import logging
import threading
import time
from collections.abc import Sequence

from outputs._native import Output
from outputs.driver import Driver
from outputs.findings import Fault, Finding

_RETRY_S = 0.5
_STUCK_S = 10.0
_log = logging.getLogger("pixelnode")


class OutputThread:
    def __init__(self, name: str, driver: Driver, output: Output) -> None:
        self.name, self.driver, self.output = name, driver, output
        self.fault: Finding | None = None
        # Outputs that it follows keep their hold on their supplies until its own first frame is latched.
        self._outgoing: list[Output] = []
        self._ends_black = True
        self._after: list[OutputThread] = []
        self._tried_s = time.monotonic()
        self._stopping = threading.Event()
        # A daemon, so that a device that never answers cannot keep the process from ending.
        self._thread = threading.Thread(target=self._run, name=f"output {name}", daemon=True)

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    @property
    def is_alive(self) -> bool:
        """Whether its thread still sends frames or tries its device."""
        return self.is_running and min(self.output.counts().silent_s, time.monotonic() - self._tried_s) < _STUCK_S

    def covers(self, other: "OutputThread") -> bool:
        """Whether it lights every pixel that `other` does."""
        ours, theirs = self.driver.wiring, other.driver.wiring
        same_chain = (ours.device, ours.lane, ours.chip) == (theirs.device, theirs.lane, theirs.chip)
        return same_chain and ours.pixels >= theirs.pixels

    def start(self, after: Sequence["OutputThread"] = ()) -> None:
        """`after` are stopped threads that may still have its device."""
        self._after = [each for each in after if each.driver.wiring.device == self.driver.wiring.device]
        self._thread.start()

    def swap(self, output: Output) -> None:
        """Goes on with another output from the next frame, on the open device."""
        old, self.output = self.output, output
        self._outgoing.append(old)
        old.hand_over()

    def stop(self, black: bool = True) -> None:
        """`join` waits for the last frame."""
        self._ends_black = black
        self._stopping.set()
        self.output.stop() if black else self.output.hand_over()

    def join(self, timeout_s: float) -> None:
        self._thread.join(timeout_s)

    def _run(self) -> None:
        while self._after:
            (before := self._after.pop()).join(_STUCK_S / 4)
            self._outgoing += [before.output, *before._outgoing]
        self._keep_playing()
        if self._ends_black and not self.fault:  # else its pixels may still be lit
            self._outgoing.append(self.output)
            self._leave_supplies()

    def _leave_supplies(self) -> None:
        while self._outgoing:
            self._outgoing.pop().leave_supplies()

    def _keep_playing(self) -> None:
        while True:
            self._tried_s = time.monotonic()
            try:
                self._play()
                return
            except Fault as fault:
                self._report(fault.finding)
            except OSError as error:
                self._report(self.driver.explain(error))
            except Exception as error:  # a driver's own mistake must not end its thread in silence
                self._report(Finding("driver_failed", f"Its driver failed: {error!r}.", "Tell the driver's author."))
            if self._stopping.wait(_RETRY_S):
                return

    def _play(self) -> None:
        with self.driver.open() as transport:
            played = None
            while played is not self.output:
                (played := self.output).play(transport, self._lit)

    def _lit(self) -> None:
        self._leave_supplies()
        self._report(None)

    def _report(self, fault: Finding | None) -> None:
        if fault == self.fault:
            return
        self.fault = fault
        if fault:
            _log.error("Output %s: %s", self.name, fault)
        else:
            _log.info("Output %s works again.", self.name)
