"""Lanes of one bridge, each with its real driver, encoder and thread."""

import random
from dataclasses import replace

from outputs._native import Encoder, Output
from outputs.chips import CHIPS
from outputs.driver import Wiring
from outputs.drivers.serial import SerialDriver
from outputs.pipeline import Framing, Layout, Run, Trim
from outputs.thread import OutputThread

NO_REPEATS_MS = 3_600_000


def drivers(path, chains, **keys):
    """`chains` is {lane: (chip or its name, pixels)}."""
    wirings = [
        Wiring(
            CHIPS[chip] if isinstance(chip, str) else chip, pixels, device=str(path), protocol="pixelnode", lane=lane
        )
        for lane, (chip, pixels) in chains.items()
    ]
    wirings = [replace(each, **keys) for each in wirings]
    return [
        SerialDriver.create(replace(each, neighbours=tuple(other for other in wirings if other is not each)))
        for each in wirings
    ]


class Lane(OutputThread):
    def __init__(self, driver, refresh_ms=NO_REPEATS_MS):
        self.chip, self.number = driver.wiring.chip, driver.wiring.lane
        self.channels = self.chip.colours * driver.wiring.pixels
        run = Run(range(0, self.channels, self.chip.colours), [1.0] * self.chip.colours, self.chip.order)
        layout = Layout(self.channels, [run])
        encoder = Encoder(Framing.of(self.chip, None), Trim(self.chip.header()), layout, layout)
        super().__init__(f"lane {self.number}", driver, Output(encoder, [(0, self.channels)], refresh_ms))
        self.black = bytes(self.channels * self.chip.bits // 8)

    def show(self, seed):
        """Returns the levels that the chain should then hold, in RGB order."""
        picture = random.Random(f"{seed} {self.number}").randbytes(self.channels)
        self.output.show(bytearray(picture))
        return bytes(level for level in picture for _ in range(self.chip.bits // 8))

    @property
    def sent(self):
        return self.output.counts().sent

    @property
    def has_ended(self):
        return not self._thread.is_alive()
