"""One module a driver."""

from outputs.driver import Driver
from outputs.drivers.spi import SpiDriver
from outputs.drivers.virtual import VirtualDriver

DRIVERS: dict[str, type[Driver]] = {"spi": SpiDriver, "virtual": VirtualDriver}
