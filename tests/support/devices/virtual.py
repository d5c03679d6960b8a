"""`virtual`, which has no device: a thread in the node's process notes each new waveform on its wire."""

import atexit
import threading
import time
from pathlib import Path

from outputs.chain import latch, pulses
from outputs.driver import Wiring
from outputs.drivers import virtual
from tests.support.devices import Harness


def watch(record):
    make_wire = virtual.Virtual

    def watched_wire(clock_hz):
        wire, lock, last = make_wire(clock_hz), threading.Lock(), b""

        def note():
            nonlocal last
            with lock:
                if (line := wire.last_frame()) != last:
                    last = line
                    with Path(record).open("a") as file:
                        print(line.hex(), file=file)

        def keep_noting():
            while True:
                note()
                time.sleep(0.003)

        atexit.register(note)
        threading.Thread(target=keep_noting, daemon=True).start()
        return wire

    virtual.Virtual = watched_wire


class Virtual(Harness):
    removable = sees_repeats = False

    def __init__(self, folder):
        super().__init__(folder)
        self._record = folder / "waveforms"
        self._record.touch()
        self._clock_hz = virtual.VirtualDriver(Wiring(self.chip, self.pixels)).waveform.clock_hz
        self.run_at_start(f"from {__name__} import watch; watch({str(self._record)!r})")

    def keys(self):
        return {"driver": "virtual"}

    def frames(self):
        *lines, _unfinished = self._record.read_text().split("\n")
        return [frame.rgb for line in lines for frame in latch(self.chip, pulses(bytes.fromhex(line), self._clock_hz))]


HARNESSES = {"virtual": Virtual}
