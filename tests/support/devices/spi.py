"""`spi`, on the stand-in for spidev."""

import fcntl

from tests.support.devices import Harness
from tests.support.strip import Strip


class Spi(Harness):
    def __init__(self, folder, bus=0):
        super().__init__(folder)
        self._strip = Strip(folder, self.chip.name, self.pixels, bus=bus)
        self._device = self._strip.device
        self.plug, self.unplug = self._device.plug, self._device.unplug
        self._state = (folder / f".{self._device.path.name}").open()

    def keys(self):
        return {"driver": "spi", "device": str(self._device.path), "source_clock_hz": self._device.source_hz}

    def frames(self):
        return [self._strip.latched(each).rgb for each in self._device.transfers() if any(each.data)]

    def stall(self):
        fcntl.flock(self._state, fcntl.LOCK_EX)

    def resume(self):
        fcntl.flock(self._state, fcntl.LOCK_UN)

    def close(self):
        self._state.close()


HARNESSES = {"spi": Spi}
