"""`pixelnode chips`."""

import argparse
import json
import math
from typing import Any

from node.cli.text import table
from outputs.chip import Chip
from outputs.chips import CHIPS

Table = tuple[tuple[str, ...], list[tuple[object, ...]]]  # its heading and its rows
_SHARED = ("volts", "lit current", "notes")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> int:
    if arguments.json:
        print(json.dumps({"chips": [_described(chip) for chip in CHIPS.values()]}, indent=2))
    else:
        print(table(*single_wire_table()))
        print("\nWith a clock line, on spi and ftdi:")
        print(table(*clocked_table()))
    return 0


def single_wire_table() -> Table:
    heading = ("chip", "order", "0 high ns", "1 high ns", "period ns", "reset µs", *_SHARED)
    return heading, [(*_single_wire(each), *_shared(each)) for each in CHIPS.values() if not each.clocking]


def clocked_table() -> Table:
    return ("chip", "order", "clock MHz", *_SHARED), [
        (each.name, each.order, f"{each.clocking.clock_hz / 1e6:g}", *_shared(each))
        for each in CHIPS.values()
        if each.clocking
    ]


def _single_wire(chip: Chip) -> tuple[object, ...]:
    return chip.name, chip.order, chip.zero_high_ns, chip.one_high_ns, chip.period_ns, chip.reset_ns // 1000


def _shared(chip: Chip) -> tuple[object, ...]:
    command = chip.current_command
    lit = f"{command.lowest_ma:g}–{command.highest_ma:g}" if command else f"{chip.lit_ma:g}"
    notes = {
        "own gamma": chip.own_gamma,
        "takes current_ma": command,
        "takes mode": chip.modes,
        "takes fine_dimming": chip.clocking and chip.clocking.has_brightness,
        "warm (W) and cold (C) white": "C" in chip.order,
        "backup pin": chip.backup_pin,
        f"{chip.bits} bit": chip.bits != 8,
        "idle high": chip.idle_high,
    }
    return (
        f"{chip.supply_v:g}",
        f"{lit} mA a {'pixel' if chip.series_leds else 'colour'}",
        ", ".join(note for note, applies in notes.items() if applies),
    )


def _described(chip: Chip) -> dict[str, Any]:
    facts = (
        "name",
        "kind",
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
    windows = () if chip.clocking else ("zero_high_ns", "one_high_ns", "zero_low_ns", "one_low_ns", "period_ns")
    return {
        **{key: getattr(chip, key) for key in facts},
        **{key: [bound if bound < math.inf else None for bound in getattr(chip, key)] for key in windows},
        **({"clock_hz": chip.clocking.clock_hz} if chip.clocking else {}),
        "modes": list(chip.modes or ()),
        "takes_current_ma": chip.current_command is not None,
    }
