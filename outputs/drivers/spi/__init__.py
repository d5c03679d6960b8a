"""The `spi` driver: the waveform leaves by the MOSI pin of a Linux spidev device."""

from outputs.drivers.spi.controller import clocks_hz
from outputs.drivers.spi.driver import SpiDriver

__all__ = ["SpiDriver", "clocks_hz"]
