"""The boards that we know, with their clocks, DMA and pins, and which of them this is."""

import re
from dataclasses import dataclass

from outputs.board.files import text

# For GPIO 0 to 27, its pin on a Raspberry Pi's 40-pin header.
HEADER_PINS = (
    27,
    28,
    3,
    5,
    7,
    29,
    31,
    26,
    24,
    21,
    19,
    23,
    32,
    33,
    8,
    10,
    36,
    11,
    12,
    35,
    38,
    40,
    15,
    16,
    18,
    22,
    37,
    13,
)


@dataclass(frozen=True)
class Board:
    name: str
    compatible: str  # a pattern for the device tree's list
    spi_driver: str
    # Raspberry Pis whose SPI runs from the core clock: its default limits, and the rate to hold it at.
    busy_mhz: int = 0
    idle_mhz: int = 0
    steady_mhz: int = 0
    filters: tuple[str, ...] = ()  # the sections of config.txt that it obeys, the widest first
    spi_without_dma: tuple[int, ...] = ()  # buses, in its stock device tree


PI_ZERO_2 = Board("Raspberry Pi Zero 2", "model-zero-2", "spi-bcm2835", 400, 250, 250, ("pi0", "pi0w", "pi02"))
PI_ZERO = Board("Raspberry Pi Zero", "model-zero", "spi-bcm2835", 400, 250, 250, ("pi0", "pi0w"))
PI_3 = Board("Raspberry Pi 3", "brcm,bcm(2837|2710)", "spi-bcm2835", 400, 250, 250, ("pi3",))
PI_4 = Board("Raspberry Pi 4", "brcm,bcm2711", "spi-bcm2835", 500, 200, 500, ("pi4",), spi_without_dma=(3, 4, 5, 6))
PI_5 = Board("Raspberry Pi 5", "brcm,bcm2712", "dw_spi_mmio", filters=("pi5",))
ROCKCHIP = Board("Rockchip board", "rockchip,", "rockchip-spi")
ALLWINNER = Board("Allwinner board", "allwinner,", "sun6i-spi")
PIS = (PI_ZERO_2, PI_ZERO, PI_3, PI_4, PI_5)
_BOARDS = (*PIS, ROCKCHIP, ALLWINNER)
_BY_REVISION_TYPE = {0x09: PI_ZERO, 0x0C: PI_ZERO, 0x12: PI_ZERO_2}
_BY_REVISION_PROCESSOR = {2: PI_3, 3: PI_4, 4: PI_5}
# For each further SPI bus, the first of its four GPIOs.
_MORE_SPI: dict[Board | None, dict[int, int]] = {PI_4: {3: 0, 4: 4, 5: 12, 6: 18}, PI_5: {2: 0, 3: 4, 4: 8, 5: 12}}
_PI_5_UARTS = {f"/dev/ttyAMA{uart}": range(first, first + 2) for uart, first in enumerate((14, 0, 4, 8, 12))}


def this_board() -> Board | None:
    compatible = text("/proc/device-tree/compatible")
    if known := next((each for each in _BOARDS if re.search(each.compatible, compatible)), None):
        return known
    # Docker hides the device tree, but not a Pi's revision code. Bit 23 marks the codes that have fields.
    found = re.search(r"^Revision\s*: ([0-9a-f]+)$", text("/proc/cpuinfo"), re.MULTILINE)
    if not (found and (code := int(found[1], 16)) >> 23 & 1):
        return None
    return _BY_REVISION_TYPE.get(code >> 4 & 0xFF) or _BY_REVISION_PROCESSOR.get(code >> 12 & 0xF)


def pins_of(device: str) -> range:
    """The GPIOs that a device takes on a Raspberry Pi's header: for SPI its data, clock and first chip select."""
    if device in ("/dev/serial0", "/dev/ttyAMA0"):
        return range(14, 16)
    if device in _PI_5_UARTS and this_board() is PI_5:
        return _PI_5_UARTS[device]
    bus = re.fullmatch(r"/dev/spidev([0-9])\.[0-9]+", device)
    first = bus and ({0: 8, 1: 18} | _MORE_SPI.get(this_board(), {})).get(int(bus[1]))
    return range(0) if first is None else range(first, first + 4)
