"""A plan as JSON. Pixels, channels and addresses count from 1, as consoles show them."""

from dataclasses import asdict
from typing import Any

from node.output_plan import OutputPlan
from node.plan import Plan
from outputs.driver import Driver


def report(plan: Plan) -> dict[str, Any]:
    return {
        "name": plan.name,
        "channels_per_universe": plan.settings.inputs.channels_per_universe,
        "outputs": [_output(plan, output) for output in plan.outputs],
        "warnings": [asdict(warning) for warning in plan.warnings],
    }


def _output(plan: Plan, output: OutputPlan) -> dict[str, Any]:
    chip = output.chip
    return {
        "name": output.name,
        "driver": output.settings.driver,
        "device": output.settings.device,
        "chip": chip.name,
        "pixels": output.settings.pixels,
        "colour_order": output.colour_order,
        "gamma": output.gamma,
        "brightness": output.settings.brightness,
        "current_ma": [round(each, 2) for each in output.current_ma],
        "supply_v": chip.supply_v,
        "worst_case_a": round(output.worst_case_a, 2),
        "max_fps": round(output.max_fps, 1),
        "lines": [_line(driver) for driver in output.drivers],
        "patch": [_universe(plan, output.channels, chip.colours, each) for each in plan.universes_of(output.channels)],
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


def _universe(plan: Plan, channels: range, colours: int, universe: int) -> dict[str, Any]:
    inputs = plan.settings.inputs
    base = universe * inputs.channels_per_universe
    first, last = max(base, channels.start), min(base + inputs.channels_per_universe, channels.stop) - 1
    return {
        "pixels": [(each - channels.start) // colours + 1 for each in (first, last)],
        "sacn_universe": inputs.sacn.first_universe + universe,
        "artnet_universe": inputs.artnet.first_universe + universe,
        "addresses": [each - base + 1 for each in (first, last)],
        "ddp_channels": [each + inputs.ddp.first_channel for each in (first, last)],
    }
