"""A plan as JSON. Pixels, channels and addresses count from 1, as consoles show them."""

from dataclasses import asdict
from typing import Any

from node.output_plan import OutputPlan
from node.plan import Plan


def report(plan: Plan) -> dict[str, Any]:
    return {
        "name": plan.name,
        "channels_per_universe": plan.settings.inputs.channels_per_universe,
        "outputs": [_output(plan, output) for output in plan.outputs],
        "warnings": [asdict(warning) for warning in plan.warnings],
    }


def _output(plan: Plan, output: OutputPlan) -> dict[str, Any]:
    waveform, chip = output.driver.waveform, output.chip
    zero_ns, one_ns = waveform.ns(waveform.zero_high), waveform.ns(waveform.one_high)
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
        "waveform": {
            "clock_hz": round(waveform.clock_hz),
            "symbol_bits": waveform.width,
            "zero_high_ns": round(zero_ns),
            "zero_margin_ns": round(chip.zero_high_ns.margin(zero_ns)),
            "one_high_ns": round(one_ns),
            "one_margin_ns": round(chip.one_high_ns.margin(one_ns)),
            "period_ns": round(waveform.period_ns),
            "transfer_bytes": waveform.transfer_bytes(output.settings.pixels),
        },
        "patch": [_universe(plan, output.channels, each) for each in plan.universes_of(output.channels)],
    }


def _universe(plan: Plan, channels: range, universe: int) -> dict[str, Any]:
    inputs = plan.settings.inputs
    base = universe * inputs.channels_per_universe
    first, last = max(base, channels.start), min(base + inputs.channels_per_universe, channels.stop) - 1
    return {
        "pixels": [(each - channels.start) // 3 + 1 for each in (first, last)],
        "sacn_universe": inputs.sacn.first_universe + universe,
        "artnet_universe": inputs.artnet.first_universe + universe,
        "addresses": [each - base + 1 for each in (first, last)],
        "ddp_channels": [each + inputs.ddp.first_channel for each in (first, last)],
    }
