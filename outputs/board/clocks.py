"""A Raspberry Pi's core clock, and the kernel's clock tree."""

import re
import subprocess
from dataclasses import dataclass

from outputs.board.boot import SETUP, config_txt, folder
from outputs.board.config_txt import numbers, settings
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
    found = settings(config, pi, lambda name: text(f"{folder()}/{name}"))
    return clock_from(numbers([each for each in found if not each.condition]), pi)


def clock_from(values: dict[str, int], pi: Board) -> CoreClock:
    """What these settings of config.txt make of it."""
    usual_mhz = 550 if pi is PI_4 and values.get("hdmi_enable_4kp60") else pi.busy_mhz
    busy_mhz = values.get("core_freq") or values.get("gpu_freq") or usual_mhz
    idle_mhz = busy_mhz if values.get("force_turbo") else values.get("core_freq_min") or pi.idle_mhz
    return CoreClock(busy_mhz, min(busy_mhz, idle_mhz))


def steady_lines(pi: Board) -> list[str]:
    return [f"core_freq={pi.steady_mhz}", f"core_freq_min={pi.steady_mhz}"]


def hold_core(pi: Board) -> str:
    """The remedy for a core clock that scales."""
    return f"Run {SETUP}, which puts {' and '.join(steady_lines(pi))} in {config_txt()}, and reboot."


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
