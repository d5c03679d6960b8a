"""`pixelnode check`."""

import argparse
import json
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from node.cli.text import table
from node.plan import load
from node.plan_report import report
from node.settings.problems import BadSettings
from node.wording import span


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the settings file")
    parser.add_argument("--json", action="store_true", help="print the plan, or the errors, as JSON")


def run(arguments: argparse.Namespace) -> int:
    try:
        plan = load(arguments.file)
    except BadSettings as bad:
        if arguments.json:
            errors = [{"key": each.key, "cause": each.cause, "remedy": each.remedy} for each in bad.problems]
            print(json.dumps({"errors": errors}, indent=2))
        raise
    described = report(plan)
    if arguments.json:
        print(json.dumps(described, indent=2))
        return 0
    print(f"Node {plan.name}, {described['channels_per_universe']} channels a universe\n")
    for output in described["outputs"]:
        print(_output(output), end="\n\n")
    for warning in plan.warnings:
        print(f"Warning: {warning}")
    print("The settings are valid.")
    return 0


def _line(title: str, line: dict[str, Any]) -> Iterator[str]:
    yield f"{title:8}{line['link']}"
    if pulses := line["pulses"]:
        yield (
            "Pulses  0: {zero_high_ns} ns high, margin {zero_margin_ns}; "
            "1: {one_high_ns} ns high, margin {one_margin_ns}; period {period_ns} ns"
        ).format(**pulses)


def _output(output: dict[str, Any]) -> str:
    patch = table(
        ("pixels", "sACN", "Art-Net", "addresses", "DDP channels"),
        (
            (
                span(*row["pixels"]),
                row["sacn_universe"],
                row["artnet_universe"],
                span(*row["addresses"]),
                span(*row["ddp_channels"]),
            )
            for row in output["patch"]
        ),
    )
    currents = ", ".join(f"{each:g}" for each in output["current_ma"])
    lines = (
        f"Colour  {output['colour_order']}, gamma {output['gamma']:g}, brightness {output['brightness']}%",
        *(
            text
            for title, line in zip(("Link", "Backup"), output["lines"], strict=False)
            for text in _line(title, line)
        ),
        f"Rate    {output['max_fps']:g} fps at most",
        f"Power   {output['worst_case_a']:g} A at {output['supply_v']:g} V in the worst case (LEDs at {currents} mA)",
        "",
        patch,
    )
    way = " ".join(filter(None, (output["driver"], output["device"])))
    return f"Output {output['name']}: {output['pixels']} × {output['chip']} by {way}\n" + textwrap.indent(
        "\n".join(lines), "  "
    )
