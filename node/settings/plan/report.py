"""A plan as JSON. Pixels, channels and addresses count from 1, as consoles show them."""

from dataclasses import asdict
from typing import Any

from node.settings.plan import OutputPlan, Plan
from node.settings.plan.advice import advice
from node.settings.plan.sheet import patch_warnings, rows
from node.settings.plan.strings import StringPlan, chain_length
from outputs.chip import COLOURS
from outputs.driver import Driver


def report(plan: Plan) -> dict[str, Any]:
    return {
        "name": plan.name,
        "channels_per_universe": plan.settings.inputs.channels_per_universe,
        "outputs": [_output(output) for output in plan.outputs],
        "supplies": [
            {
                "name": supply.name,
                "max_current_a": supply.max_current_a,
                "worst_case_a": round(sum(map(_worst_case_a, supply.outputs)), 2),
                "outputs": [output.name for output in supply.outputs],
            }
            for supply in plan.supplies
        ],
        "patch": [asdict(row) for row in rows(plan)],
        "advice": asdict(advice(plan)),
        "warnings": [asdict(warning) for warning in (*plan.warnings, *patch_warnings(plan))],
    }


def _worst_case_a(output: OutputPlan) -> float:
    """With no limit."""
    return (output.idle_ma + output.white_ma) / 1000


def _output(output: OutputPlan) -> dict[str, Any]:
    chip, settings = output.chip, output.settings
    lit_ma = dict(zip(chip.order, output.trim().lit_ma, strict=False))
    draws = zip(COLOURS[: chip.colours], output.draws, strict=False)
    return {
        "name": output.name,
        "driver": settings.driver,
        "device": settings.device,
        "chip": chip.name,
        "kind": chip.kind,
        "fine_dimming": settings.fine_dimming,
        "pixels": output.pixels,
        "dmx": _dmx(output) if output.is_raw else None,
        "brightness": settings.brightness,
        "current_ma": [round(lit_ma[colour] * draw, 2) for colour, draw in draws],
        "supply_v": output.supply_v,
        "worst_case_a": round(_worst_case_a(output), 2),
        "max_current_a": settings.max_current_a,
        "max_fps": round(output.max_fps, 1),
        "lines": [_line(driver) for driver in output.drivers],
        "strings": [] if output.is_raw else [_string(output, place) for place in range(len(output.strings))],
    }


def _dmx(output: OutputPlan) -> dict[str, Any]:
    settings, channels = output.settings, output.strings[0].place.channels
    return {
        "slots": output.channel_count,
        "channels": channels and [channels.start + 1, channels.stop],
        "ends": _ends(output.strings[0]),
        "on_blackout": settings.on_blackout,
        "fade_slots": list(settings.fade_slots),
    }


def _ends(string: StringPlan) -> list[dict[str, int | None]]:
    """Its first and its last channel."""
    parts = list(string.place.parts())
    ends = (parts[0].universe, parts[0].slots.start + 1), (parts[-1].universe, parts[-1].slots.stop)
    return [{"sacn": universe.sacn, "artnet": universe.artnet, "address": address} for universe, address in ends]


def _string(output: OutputPlan, place: int) -> dict[str, Any]:
    string = output.strings[place]
    idle_ma = output.idle_ma * chain_length([string.settings]) / output.driver.wiring.pixels
    keys = ("name", "pixels", "leading_nulls", "trailing_nulls", "reverse", "zigzag", "grouping", "brightness", "prop")
    channels = string.place.channels
    return {
        **{key: getattr(string.settings, key) for key in keys},
        "channels": channels and [channels.start + 1, channels.stop],
        "ends": _ends(string),
        "worst_case_a": round((idle_ma + output.strings_white_ma[place]) / 1000, 2),
        "channels_per_universe": string.place.size,
        "input": string.input,
        "colour_order": output.order(string),
        "gamma": list(string.gammas[: string.colours]),
    }


def _line(driver: Driver) -> dict[str, Any]:
    chip, pulses = driver.wiring.chip, driver.pulses
    return {
        "device": driver.wiring.device,
        "link": driver.link,
        "clock_hz": round(driver.waveform.clock_hz) if driver.waveform else None,
        "pulses": pulses
        and {
            "zero_high_ns": round(pulses.zero_high_ns),
            "zero_margin_ns": round(chip.zero_high_ns.margin(pulses.zero_high_ns)),
            "one_high_ns": round(pulses.one_high_ns),
            "one_margin_ns": round(chip.one_high_ns.margin(pulses.one_high_ns)),
            "period_ns": round(pulses.period_ns),
        },
    }
