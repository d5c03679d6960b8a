"""A strip of LEDs on a stand-in SPI device: the settings that drive it, and what it shows."""

import functools
import json
import random

from outputs.chain import latch, pulses
from outputs.chips import CHIPS
from tests.support.spidev import Spidev
from tests.support.waiting import wait_for


def random_picture(pixels, seed=0):
    return random.Random(seed).randbytes(3 * pixels)


@functools.lru_cache(maxsize=64)
def _decode(chip, data, clock_hz):
    assert data[0] == data[-1] == 0, "a transfer must start and end with the line idle"
    frames = latch(CHIPS[chip], pulses(data, clock_hz))
    assert len(frames) == 1, f"one transfer latched {len(frames)} frames"
    return frames[0]


class Strip:
    """`pixels` of `chip` with no gamma, so that bytes arrive as sent. `device` are the options of Spidev."""

    def __init__(self, folder, chip="gds3828", pixels=1024, *, bus=0, **device):
        self.name = f"strip{bus}"
        self.chip = chip
        self.pixels = pixels
        self.black = bytes(3 * pixels)
        self.device = Spidev(folder, bus, **device)

    def settings(self, **more):
        """This strip's [[outputs]] table."""
        keys = {
            "name": self.name,
            "driver": "spi",
            "device": str(self.device.path),
            "source_clock_hz": self.device.source_hz,
            "chip": self.chip,
            "pixels": self.pixels,
            "gamma": 1.0,
        }
        return "[[outputs]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in (keys | more).items())

    def latched(self, transfer):
        """What the chips make of one transfer. Raises if it is not one frame inside the datasheet's windows."""
        return _decode(self.chip, transfer.data, transfer.clock_hz)

    def showing(self):
        """The picture now on the strip, or None before the first transfer."""
        transfers = self.device.transfers()
        return self.latched(transfers[-1]).rgb if transfers else None

    def wait_for(self, picture, send=lambda: None):
        """Wait until the strip shows `picture`, calling `send` before each look, as a console repeats itself."""

        def lit():
            send()
            return self.showing() == picture

        wait_for(lit, lambda: f"{self.name} to show the picture; {self._difference(picture)}")

    def _difference(self, picture):
        if (shown := self.showing()) is None:
            return "nothing was sent to it"
        wrong = [channel for channel, pair in enumerate(zip(shown, picture, strict=False), 1) if pair[0] != pair[1]]
        return f"it has {len(shown)} of {len(picture)} channels, and {len(wrong)} differ, first {wrong[:5]}"
