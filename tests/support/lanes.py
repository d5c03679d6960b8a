"""Lanes of one bridge, each with its real driver and encoder, and the threads that serve them."""

import random
from dataclasses import replace

from outputs._native import Encoder, Output
from outputs.chips import CHIPS
from outputs.devices import Devices
from outputs.driver import Wiring
from outputs.drivers.serial import SerialDriver
from outputs.pipeline import Framing, Layout, Run, Trim
from outputs.thread import Lane

NO_REPEATS_MS = 3_600_000


def drivers(path, outputs, **keys):
    """`outputs` is {lane: (chip or its name, pixels)}."""
    wirings = [
        Wiring(
            CHIPS[chip] if isinstance(chip, str) else chip, pixels, device=str(path), protocol="pixelnode", lane=lane
        )
        for lane, (chip, pixels) in outputs.items()
    ]
    wirings = [replace(each, **keys) for each in wirings]
    return [
        SerialDriver.create(replace(each, neighbours=tuple(other for other in wirings if other is not each)))
        for each in wirings
    ]


class BridgeLane(Lane):
    def __init__(self, driver, refresh_ms=NO_REPEATS_MS):
        self.chip, self.number = driver.wiring.chip, driver.wiring.lane
        self.channels = self.chip.colours * driver.wiring.pixels
        run = Run(range(0, self.channels, self.chip.colours), [1.0] * self.chip.colours, self.chip.order)
        layout = Layout(self.channels, [run])
        encoder = Encoder(Framing.of(self.chip, None), Trim(self.chip.header()), layout, layout)
        super().__init__(f"lane {self.number}", driver, Output(encoder, [(0, self.channels)], refresh_ms))
        self.black = bytes(self.channels * self.chip.bits // 8)

    def show(self, seed):
        """Returns the levels that its pixels should then hold, in RGB order."""
        picture = random.Random(f"{seed} {self.number}").randbytes(self.channels)
        self.output.show(bytearray(picture))
        return bytes(level for level in picture for _ in range(self.chip.bits // 8))

    @property
    def sent(self):
        return self.output.counts().sent


class Running:
    """Lanes that come and go, as they do at a save."""

    def __init__(self):
        self.lanes, self._devices, self._threads = [], Devices(), set()

    def add(self, lanes):
        self._serve([*self.lanes, *lanes])
        return lanes

    def remove(self, *lanes):
        self._serve([each for each in self.lanes if each not in lanes])

    @property
    def has_ended(self):
        return not any(thread.is_running for thread in self._threads)

    def close(self):
        self.lanes = []
        self._devices.close(30)
        assert self.has_ended

    def _serve(self, lanes):
        self.lanes = lanes
        self._devices.serve(lanes)
        self._threads.update(self._devices.threads)
