"""An output's thread: opens the device, hands it to Rust, and does so again after every failure."""

import logging
import threading

from outputs._encoder import Output
from outputs.driver import Driver
from outputs.findings import Fault, Finding

_RETRY_S = 0.5
_log = logging.getLogger("pixelnode")


class Player:
    def __init__(self, name: str, driver: Driver, output: Output) -> None:
        self.name, self.driver, self.output = name, driver, output
        self.fault: Finding | None = None
        self._stopping = threading.Event()
        # A daemon, so that a device that never answers cannot keep the process from ending.
        self._thread = threading.Thread(target=self._run, name=f"output {name}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Asks for a last, black frame. `join` waits for it."""
        self._stopping.set()
        self.output.stop()

    def join(self, timeout_s: float) -> None:
        self._thread.join(timeout_s)

    def _run(self) -> None:
        while True:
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
            self.output.play(transport, on_lit=lambda: self._report(None))

    def _report(self, fault: Finding | None) -> None:
        if fault == self.fault:
            return
        self.fault = fault
        if fault:
            _log.error("Output %s: %s", self.name, fault)
        else:
            _log.info("Output %s works again.", self.name)
