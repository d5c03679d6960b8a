"""`pixelnode chips`."""

import argparse
import json
import math
from typing import Any

from node.cli.text import table
from outputs.chip import Chip
from outputs.chips import CHIPS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> int:
    if arguments.json:
        print(json.dumps({"chips": [_described(chip) for chip in CHIPS.values()]}, indent=2))
    else:
        heading = ("chip", "order", "0 high ns", "1 high ns", "period ns", "reset µs", "volts", "lit current", "notes")
        print(table(heading, map(_row, CHIPS.values())))
    return 0


def _row(chip: Chip) -> tuple[object, ...]:
    command = chip.current_command
    lit = f"{command.lowest_ma:g}–{command.highest_ma:g}" if command else f"{chip.lit_ma:g}"
    notes = {
        "own gamma": chip.own_gamma,
        "takes current_ma": command,
        "takes mode": chip.modes,
        "backup pin": chip.backup_pin,
        "16 bit": chip.bits == 16,
        "idle high": chip.idle_high,
    }
    return (
        *(chip.name, chip.order, chip.zero_high_ns, chip.one_high_ns, chip.period_ns, chip.reset_ns // 1000),
        f"{chip.supply_v:g}",
        f"{lit} mA a {'pixel' if chip.series_leds else 'colour'}",
        ", ".join(note for note, applies in notes.items() if applies),
    )


def _described(chip: Chip) -> dict[str, Any]:
    facts = (
        "name",
        "order",
        "reset_ns",
        "supply_v",
        "lit_ma",
        "idle_ma",
        "series_leds",
        "own_gamma",
        "bits",
        "idle_high",
        "backup_pin",
    )
    windows = ("zero_high_ns", "one_high_ns", "zero_low_ns", "one_low_ns", "period_ns")
    return {
        **{key: getattr(chip, key) for key in facts},
        **{key: [bound if bound < math.inf else None for bound in getattr(chip, key)] for key in windows},
        "modes": list(chip.modes or ()),
        "takes_current_ma": chip.current_command is not None,
    }
