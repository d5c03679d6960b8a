"""The `dmx` driver: one universe of DMX512, through a widget or from a UART."""

from outputs.drivers.dmx.driver import DmxDriver

__all__ = ["DmxDriver"]
