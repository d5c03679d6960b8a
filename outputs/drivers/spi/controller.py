"""The SPI controller behind a spidev device, and its source clock."""

import os
import re
import stat
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from outputs.board import files
from outputs.board.clocks import CoreClock, core_clock, rate_hz
from outputs.board.models import PI_5, Board, this_board

_BUFFER_ALIGNMENT = 128  # spidev rounds a transfer up to this before it compares it with bufsiz


@dataclass(frozen=True)
class Controller:
    name: str
    source_hz: int
    source_known: bool = False  # otherwise `source_hz` is the likeliest value
    longest_transfer: int = 65_532  # above it, the kernel splits a transfer, and the pause latches half a frame
    gapless: bool = False  # known not to pause between bytes
    lacks_dma: bool = False
    unusable: str | None = None  # why it can drive no pixels
    only_pauses: bool = False  # whether that is all, which does not matter to a clocked chip
    board: Board | None = None
    core: CoreClock | None = None


UNKNOWN = Controller("an unknown SPI controller", 500_000_000)
_LARGEST_BUFFER = 1 << 22  # for controllers with no limit below what the kernel can allocate for spidev
_BY_DRIVER = {
    "spi-bcm2835": Controller("BCM2835 SPI", 500_000_000, gapless=True),
    "spi-bcm2835aux": Controller(
        "auxiliary SPI",
        500_000_000,
        unusable="is the auxiliary SPI, which has no DMA and pauses inside a frame",
        only_pauses=True,
    ),
    "dw_spi_mmio": Controller("DesignWare SPI", 200_000_000, longest_transfer=_LARGEST_BUFFER),
    "rockchip-spi": Controller("Rockchip SPI", 200_000_000, longest_transfer=65_535),
    "sun6i-spi": Controller("Allwinner SPI", 24_000_000, longest_transfer=_LARGEST_BUFFER),
}


def clocks_hz(source_hz: int) -> list[float]:
    """What a controller can make between 0.5 and 25 MHz: its source over an even divider."""
    return [source_hz / divider for divider in range(2, source_hz // 500_000 + 1, 2) if source_hz / divider <= 25e6]


def spidev_bufsiz() -> int | None:
    digits = files.text("/sys/module/spidev/parameters/bufsiz").strip()
    return int(digits) // _BUFFER_ALIGNMENT * _BUFFER_ALIGNMENT if digits.isdecimal() else None


def detect(device: str) -> Controller:
    """Opens nothing. It also knows a board's controller while SPI is still turned off."""
    if (bus := _bus(device)) is None:
        return UNKNOWN
    board, folder = this_board(), f"/sys/class/spi_master/spi{bus}/device"
    try:
        driver = files.path(f"{folder}/driver").readlink().name
    except OSError:
        driver = _usual_driver(board, bus)
    if driver not in _BY_DRIVER:
        return UNKNOWN
    controller = replace(_BY_DRIVER[driver], board=board, lacks_dma=_lacks_dma(board, bus, folder))
    if board is PI_5 and driver == board.spi_driver:
        return replace(controller, name="RP1 SPI", source_known=True)
    if board is PI_5:
        return replace(controller, unusable="leads to the board's boot memory, not to its pins")
    if board and board.busy_mhz:
        core = core_clock(board)
        return replace(controller, source_hz=(core or board).busy_mhz * 10**6, source_known=bool(core), core=core)
    if source_hz := _reported_hz(bus, folder):
        return replace(controller, source_hz=source_hz, source_known=True)
    return controller


def _bus(device: str) -> int | None:
    name = os.path.realpath(device)
    with suppress(OSError):  # Docker can pass a device under any name, but its numbers stay
        if stat.S_ISCHR((node := Path(name).stat()).st_mode):
            numbers = f"{os.major(node.st_rdev)}:{os.minor(node.st_rdev)}"
            name = "/dev/" + files.path(f"/sys/dev/char/{numbers}").readlink().name
    found = re.fullmatch(r"/dev/spidev(\d+)\.\d+", name)
    return int(found[1]) if found else None


def _usual_driver(board: Board | None, bus: int) -> str:
    if board is PI_5 and bus == 10:
        return "spi-bcm2835"
    if board and board.busy_mhz and bus in (1, 2):
        return "spi-bcm2835aux"
    return board.spi_driver if board else ""


def _lacks_dma(board: Board | None, bus: int, folder: str) -> bool:
    """By the device tree; or by the board's stock one, where Docker hides it or the bus is still turned off."""
    if files.read(f"{folder}/of_node/compatible") is not None:
        return files.read(f"{folder}/of_node/dmas") is None
    return board is not None and bus in board.spi_without_dma


def _reported_hz(bus: int, folder: str) -> int | None:
    """From the kernel's clock tree; or else what the device tree asks for."""
    if in_tree_hz := rate_hz(f"(?:s?clk_)?spi{bus}"):
        return in_tree_hz
    rates = files.read(f"{folder}/of_node/assigned-clock-rates") or b""
    return int.from_bytes(rates, "big") or None if len(rates) == 4 else None
