"""`pio`, on the stand-in for rp1-pio."""

from tests.support.devices.spi import Spi
from tests.support.pio import Pio, lane_bytes


class PioPin(Spi):
    """It is plugged and stalled as the stand-in for spidev is."""

    def __init__(self, folder):
        super().__init__(folder)
        self._device = Pio(folder)
        self.plug, self.unplug = self._device.plug, self._device.unplug

    def keys(self):
        return {"driver": "pio", "device": str(self._device.path), "gpio": 4}

    def frames(self):
        return [lane_bytes(each.data) for each in self._device.transfers()]


HARNESSES = {"pio": PioPin}
