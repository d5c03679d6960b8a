"""A Raspberry Pi's core clock, and the kernel's clock tree."""

import re
import subprocess
from dataclasses import dataclass

from outputs.board.boot import config_txt
from outputs.board.files import path, text
from outputs.board.models import PI_4, Board

CLOCK_TREE = "/sys/kernel/debug/clk/clk_summary"


@dataclass(frozen=True)
class CoreClock:
    busy_mhz: int
    idle_mhz: int


def core_clock(pi: Board) -> CoreClock | None:
    """From the firmware, which knows what is in force; or else from config.txt. A container sees neither."""
    config = _firmware_config() or text(config_txt())
    if not config:
        return None
    values = _numbers(config, pi)
    busy_mhz = values.get("core_freq") or (550 if pi is PI_4 and values.get("hdmi_enable_4kp60") else pi.busy_mhz)
    idle_mhz = busy_mhz if values.get("force_turbo") else values.get("core_freq_min") or pi.idle_mhz
    return CoreClock(busy_mhz, min(busy_mhz, idle_mhz))


def hold_core(pi: Board) -> str:
    """The remedy for a core clock that scales."""
    lines = f"core_freq={pi.steady_mhz} and core_freq_min={pi.steady_mhz}"
    return f"Put the lines {lines} under [all] in {config_txt()}, and reboot."


def rate_hz(name_pattern: str) -> int | None:
    """Of a clock in the kernel's tree, which only root may read."""
    # The rate follows two counts, or three in newer kernels.
    found = re.search(rf"^\s*{name_pattern}(?:\s+\d{{1,3}}){{2,3}}\s+(\d{{7,10}})\s", text(CLOCK_TREE), re.MULTILINE)
    return int(found[1]) if found else None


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
