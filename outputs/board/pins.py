"""What else a pin of a Raspberry Pi 5's header is used for. A bus is taken to be on its usual pins."""

from typing import NamedTuple

from outputs.board.boot import config_txt
from outputs.board.files import path
from outputs.board.models import PI_5, pins_of, this_board

_I2C_PINS = {0: (0, 1), 1: (2, 3), 2: (4, 5), 3: (6, 7)}
_HAT_PINS = (0, 1)
_SPI_0_SECOND_SELECT = 7
_SWITCHES = {"SPI0": "dtparam=spi=on", "I2C1": "dtparam=i2c_arm=on", "UART0": "dtparam=uart0 and enable_uart=1"}


class Use(NamedTuple):
    name: str
    remedy: str  # in words that follow "or"


def other_use(gpio: int) -> Use | None:
    if this_board() is not PI_5:
        return None
    if gpio in _HAT_PINS and path("/proc/device-tree/hat").exists():
        return Use("the HAT's EEPROM", "take the HAT off")
    buses = {f"I2C{bus}": f"/sys/bus/i2c/devices/i2c-{bus}" for bus, pins in _I2C_PINS.items() if gpio in pins}
    for bus in range(6):
        if gpio in pins_of(f"/dev/spidev{bus}.0") or (bus, gpio) == (0, _SPI_0_SECOND_SELECT):
            buses[f"SPI{bus}"] = f"/sys/class/spi_master/spi{bus}"
        if gpio in pins_of(f"/dev/ttyAMA{bus}"):
            buses[f"UART{bus}"] = f"/sys/class/tty/ttyAMA{bus}"
    if name := next((name for name, sign in buses.items() if path(sign).exists()), None):
        return Use(name, f"take {_SWITCHES.get(name, f'the {name.lower()} overlay')} out of {config_txt()} and reboot")
    return None
