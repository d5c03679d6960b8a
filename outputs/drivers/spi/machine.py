"""Which board this is, and what Linux says about it. Whatever cannot be read is simply not known."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path("/")
_BUFFER_ALIGNMENT = 128  # spidev rounds a transfer up to this before it compares it with bufsiz


@dataclass(frozen=True)
class Board:
    name: str
    compatible: str  # a pattern for the device tree's list
    spi_driver: str
    # Raspberry Pis whose SPI runs from the core clock: its default limits, and the rate to hold it at.
    busy_mhz: int = 0
    idle_mhz: int = 0
    steady_mhz: int = 0
    filters: tuple[str, ...] = ()  # the sections of config.txt that it obeys
    buses_without_dma: tuple[int, ...] = ()  # in its stock device tree


PI_ZERO_2 = Board("Raspberry Pi Zero 2", "model-zero-2", "spi-bcm2835", 400, 250, 250, ("pi0", "pi0w", "pi02"))
PI_ZERO = Board("Raspberry Pi Zero", "model-zero", "spi-bcm2835", 400, 250, 250, ("pi0", "pi0w"))
PI_3 = Board("Raspberry Pi 3", "brcm,bcm(2837|2710)", "spi-bcm2835", 400, 250, 250, ("pi3",))
PI_4 = Board("Raspberry Pi 4", "brcm,bcm2711", "spi-bcm2835", 500, 200, 500, ("pi4",), buses_without_dma=(3, 4, 5, 6))
PI_5 = Board("Raspberry Pi 5", "brcm,bcm2712", "dw_spi_mmio")
ROCKCHIP = Board("Rockchip board", "rockchip,", "rockchip-spi")
ALLWINNER = Board("Allwinner board", "allwinner,", "sun6i-spi")
_BOARDS = (PI_ZERO_2, PI_ZERO, PI_3, PI_4, PI_5, ROCKCHIP, ALLWINNER)
_BY_REVISION_TYPE = {0x09: PI_ZERO, 0x0C: PI_ZERO, 0x12: PI_ZERO_2}
_BY_REVISION_PROCESSOR = {2: PI_3, 3: PI_4, 4: PI_5}


@dataclass(frozen=True)
class CoreClock:
    busy_mhz: int
    idle_mhz: int


def path(name: str) -> Path:
    return ROOT / name.lstrip("/")


def read(name: str) -> bytes | None:
    try:
        return path(name).read_bytes()
    except OSError:
        return None


def text(name: str) -> str:
    return (read(name) or b"").decode("utf-8-sig", errors="replace")


def bufsiz() -> int | None:
    digits = text("/sys/module/spidev/parameters/bufsiz").strip()
    return int(digits) // _BUFFER_ALIGNMENT * _BUFFER_ALIGNMENT if digits.isdecimal() else None


def board() -> Board | None:
    compatible = text("/proc/device-tree/compatible")
    if known := next((each for each in _BOARDS if re.search(each.compatible, compatible)), None):
        return known
    # Docker hides the device tree, but not a Pi's revision code. Bit 23 marks the codes that have fields.
    found = re.search(r"^Revision\s*: ([0-9a-f]+)$", text("/proc/cpuinfo"), re.MULTILINE)
    if not (found and (code := int(found[1], 16)) >> 23 & 1):
        return None
    return _BY_REVISION_TYPE.get(code >> 4 & 0xFF) or _BY_REVISION_PROCESSOR.get(code >> 12 & 0xF)


def boot_folder() -> str:
    """Raspberry Pi OS moved it in Bookworm."""
    is_old = read("/boot/firmware/config.txt") is None and read("/boot/config.txt") is not None
    return "/boot" if is_old else "/boot/firmware"


def core_clock(pi: Board) -> CoreClock | None:
    """From the firmware, which knows what is in force; or else from config.txt. A container sees neither."""
    config = _firmware_config() or text(f"{boot_folder()}/config.txt")
    if not config:
        return None
    values = _numbers(config, pi)
    busy_mhz = values.get("core_freq") or (550 if pi is PI_4 and values.get("hdmi_enable_4kp60") else pi.busy_mhz)
    idle_mhz = busy_mhz if values.get("force_turbo") else values.get("core_freq_min") or pi.idle_mhz
    return CoreClock(busy_mhz, min(busy_mhz, idle_mhz))


def _firmware_config() -> str:
    try:
        command = [str(path("/usr/bin/vcgencmd")), "get_config", "int"]
        answer = subprocess.run(command, capture_output=True, check=True, timeout=2).stdout.decode(errors="replace")
    except (OSError, subprocess.SubprocessError):
        return ""
    return answer if "core_freq=" in answer else ""


def _numbers(config: str, pi: Board) -> dict[str, int]:
    values, applies = {}, True
    for line in map(str.strip, config.splitlines()):
        if section := re.match(r"\[(.*?)\]", line):
            applies = section[1].lower() in ("all", *pi.filters)
        elif applies and (setting := re.match(r"(\w+)=(\d{1,4})\b", line)):
            values[setting[1]] = int(setting[2])
    return values
