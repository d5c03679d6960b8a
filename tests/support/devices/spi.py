"""`spi`, on the stand-in for spidev."""

import contextlib

from tests.support.devices import Harness
from tests.support.strip import Strip


class Spi(Harness):
    def __init__(self, folder, bus=0):
        super().__init__(folder)
        self._strip = Strip(folder, self.chip.name, self.pixels, bus=bus)
        self._device = self._strip.device
        self.plug, self.unplug = self._device.plug, self._device.unplug
        self._stalls = contextlib.ExitStack()

    def keys(self):
        return {"driver": "spi", "device": str(self._device.path), "source_clock_hz": self._device.source_hz}

    def frames(self):
        return [self._strip.latched(each).rgb for each in self._device.transfers() if any(each.data)]

    def stall(self):
        self._stalls.enter_context(self._device.stalled())

    def resume(self):
        self._stalls.close()

    def close(self):
        self.resume()


HARNESSES = {"spi": Spi}
