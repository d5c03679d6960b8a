"""What can be wrong with an SPI controller, each with the very line that puts it right."""

import math
import re

from outputs.board.boot import (
    ARMBIAN_SPI,
    BUFSIZ_BYTES,
    BUFSIZ_KEY,
    SETUP,
    config_txt,
    is_armbian,
    kernel_arguments,
    spi_line,
)
from outputs.board.clocks import CLOCK_TREE, hold_core
from outputs.board.models import HEADER_PINS, PI_4, Board, this_board
from outputs.drivers.spi.controller import UNKNOWN, Controller
from outputs.drivers.spi.timing import TOLERANCE, Timing
from outputs.findings import Finding

_NO_DMA_STRETCH = 9 / 8  # one idle clock after each byte
_USUAL_SOURCES_HZ = (24_000_000, 50_000_000, 100_000_000)  # faster ones round too finely to be told apart
_SPI0_PIN = HEADER_PINS[10]  # its MOSI
_OTHER_DRIVERS = "the ftdi or serial driver"

IDLE_HIGH = Finding(
    "spi_idle_high",
    "Its data pin must rest high, but no SPI controller promises a level between frames.",
    "An idle-high chip is safest behind an inverter such as a 74AHCT14, with inverted = true; "
    "any other chip, with no inverter.",
)


def may_pause(width: int, fastest: bool) -> Finding:
    return Finding(
        "spi_may_pause",
        f"Its bits are {width} clock ticks wide, so a controller that pauses between bytes would stretch pulses, "
        "and this one is not known to be gapless.",
        "If pixels flicker, " + ('set timing = "safest".' if fastest else f"use {_OTHER_DRIVERS}."),
    )


def missing(device: str) -> Finding:
    if is_armbian(this_board()):
        how = ARMBIAN_SPI
    else:
        bus = int(found[1]) if (found := re.search(r"spidev([1-6])\.", device)) else 0
        command = f"{SETUP} --spi {bus}" if bus else SETUP
        how = f"on a Raspberry Pi, run {command}, which adds {spi_line(bus)} to {config_txt()}"
    remedy = f"Turn SPI on: {how}, and reboot. A container needs /dev, as in docker/compose.yaml."
    return Finding("device_missing", f"{device} does not exist.", remedy)


def over_bufsiz(transfer_bytes: int) -> Finding:
    board, size = this_board(), max(BUFSIZ_BYTES, 1 << (transfer_bytes - 1).bit_length())
    command = f"{SETUP} --bufsiz {size}" if size > BUFSIZ_BYTES else SETUP
    add = "Add" if is_armbian(board) else f"Run {command}, which adds"
    return Finding(
        "spi_bufsiz",
        f"A frame of {transfer_bytes} bytes is more than spidev.bufsiz allows, and cannot be split.",
        f"{add} {BUFSIZ_KEY}={size} to {kernel_arguments(board)}, and reboot.",
    )


def unusable(device: str, controller: Controller) -> Finding:
    return Finding(
        "spi_unusable",
        f"{device} {controller.unusable}.",
        f'Use device = "/dev/spidev0.0" (pin {_SPI0_PIN}), with {_spi0_on()}; or {_OTHER_DRIVERS}.',
    )


def no_dma(controller: Controller) -> Finding:
    if is_armbian(controller.board):
        remedy = "Use a kernel whose device tree gives this controller DMA channels"
    elif controller.board is PI_4 and controller.lacks_dma:
        spi0 = f"/dev/spidev0.0 (pin {_SPI0_PIN}), with {_spi0_on()}"
        remedy = f"A Raspberry Pi 4 has DMA only on SPI0: put one output on {spi0}"
    else:
        remedy = f"On a Raspberry Pi, use /dev/spidev0.0 with dtparam=spi=on and no SPI overlay in {config_txt()}"
    message = "The SPI controller sends without DMA, so it pauses inside a frame."
    return Finding("spi_no_dma", message, f"{remedy}; or use {_OTHER_DRIVERS}.")


def clock_scales(board: Board, busy_mhz: int, idle_mhz: int) -> Finding:
    return Finding(
        "spi_clock_scales",
        f"The core clock drops from {busy_mhz} to {idle_mhz} MHz when the board is idle, which stretches every pulse.",
        f"{hold_core(board)} Any source_clock_hz must then be {board.steady_mhz * 10**6:_}.",
    )


def clock_assumed(controller: Controller) -> Finding:
    board, source_hz = controller.board, controller.source_hz
    if controller is UNKNOWN:
        message = "No known SPI controller is behind this device here, so a Raspberry Pi 4's 500 MHz is assumed."
        remedy = "Run pixelnode doctor on the board itself; if it says this too, set source_clock_hz."
    elif board and board.busy_mhz:
        message = f"This {board.name}'s config.txt cannot be read, so a steady {source_hz / 1e6:g} MHz is assumed."
        remedy = (
            f"{hold_core(board)} Then set source_clock_hz = {board.steady_mhz * 10**6:_}, "
            "or mount /boot/firmware read-only in the container."
        )
    else:
        message = f"The {controller.name}'s source clock cannot be read, so {source_hz / 1e6:g} MHz is assumed."
        remedy = f"Set source_clock_hz to its rate in {CLOCK_TREE}, which root can read."
    return Finding("spi_clock_assumed", message, remedy)


def from_timing(timing: Timing, controller: Controller, clock_hz: float) -> Finding | None:
    """What it means if transfers did not take as long as they should at `clock_hz`."""
    board, stretch = controller.board, timing.stretch
    pi = board if board and board.busy_mhz else None
    if pi and timing.shows(pi.busy_mhz / pi.idle_mhz):
        return clock_scales(pi, pi.busy_mhz, pi.idle_mhz)
    if stretch is None or abs(stretch - 1) <= TOLERANCE:
        return None
    # The kernel divides the true source, so a wrong source_clock_hz shows only in how that division rounds.
    causes: dict[float, int | None] = {_NO_DMA_STRETCH: None}
    for source_hz in () if pi else _USUAL_SOURCES_HZ:
        causes.setdefault(2 * math.ceil(source_hz / math.ceil(clock_hz) / 2) * clock_hz / source_hz, source_hz)
    nearest = min(causes, key=lambda each: abs(each - stretch))
    if not _is_near(stretch, nearest):
        remedy = _steady_clock(controller)
    elif likely_hz := causes[nearest]:
        remedy = f"A source clock of {likely_hz / 1e6:g} MHz would do that: set source_clock_hz = {likely_hz:_}."
    else:
        return no_dma(controller)
    message = (
        f"Transfers take {stretch:.2f} times as long as planned, "
        f"so the SPI clock is near {clock_hz / stretch / 1e6:.2f} MHz and not {clock_hz / 1e6:.2f}."
    )
    return Finding("spi_clock_wrong", message, remedy)


def _steady_clock(controller: Controller) -> str:
    if (board := controller.board) and board.busy_mhz:
        return f"{hold_core(board)} A weak supply or heat slows it too: vcgencmd get_throttled must say 0x0."
    remedy = f"Set source_clock_hz to the rate in {CLOCK_TREE}, and update the kernel; or use {_OTHER_DRIVERS}."
    return remedy if board else f"On a Raspberry Pi 4: {hold_core(PI_4)} Elsewhere: {remedy}"


def _is_near(value: float, target: float) -> bool:
    return abs(value / target - 1) <= 0.02


def _spi0_on() -> str:
    return f"{spi_line(0)} in {config_txt()} ({SETUP} adds it)"
