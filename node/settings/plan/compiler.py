"""Checks the settings and compiles them into a plan."""

import re
from collections.abc import Iterator
from pathlib import Path

from node.settings import file
from node.settings.model import FORMAT, MAX_UNIVERSES, SETTINGS, InputSettings, Settings
from node.settings.output_model import MAX_CHANNELS, Start
from node.settings.plan.checks import check_commands, check_dither
from node.settings.plan.lines import known_chips, lines_of, make_driver
from node.settings.plan.output import OutputPlan
from node.settings.plan.power import plan_supplies
from node.settings.plan.strings import chain_length, plan_strings, start_of, strings_of
from node.settings.plan.whole import Plan
from node.settings.problems import BadSettings, KeyPath, Problems
from protocols import artnet, sacn


def load(path: Path | None) -> Plan:
    """The plan of a settings file, or of the default node."""
    return compile_text(file.read_with_warning(path).text if path else file.DEFAULT, str(path or "the default"))


def compile_text(text: str, file_name: str = "settings", running: Plan | None = None) -> Plan:
    """Raises BadSettings with every problem that the text has. Drivers of `running` are kept where they can be."""
    problems = Problems(SETTINGS.homes())
    settings: Settings | None = SETTINGS.read(file.parse(text, file_name), (), problems)
    plan = _compile(settings, running, problems) if settings else None
    if problems or not plan:
        raise BadSettings(file_name, problems)
    return plan


def _compile(settings: Settings, running: Plan | None, problems: Problems) -> Plan:
    if settings.version > FORMAT:
        problems.add(("version",), f"Format {settings.version} is newer than this pixelnode.", "Upgrade pixelnode.")
    if re.fullmatch(r"\d+(\.\d+){3}", settings.node.interface or ""):
        remedy = 'Write the name of the interface that has it, such as "eth0": `ip address` lists them.'
        problems.add(("node", "interface"), "This is an address.", remedy)
    if not settings.outputs:
        problems.add(("outputs",), "There is none.", "Add an [[outputs]] table.")
    outputs = tuple(_plan_outputs(settings, running, problems))
    dimmer = _control(settings.dimmer, 1, settings.inputs, ("dimmer",), problems)
    plan = Plan(settings, outputs, tuple(plan_supplies(settings, outputs, problems)), dimmer)
    _check_unique(settings, problems)
    if plan.outputs:
        _check_extent(plan, problems)
    return plan


def _plan_outputs(settings: Settings, running: Plan | None, problems: Problems) -> Iterator[OutputPlan]:
    chips, inputs, wired = known_chips(settings, problems), settings.inputs, []
    for index, output in enumerate(settings.outputs):
        if output:
            strings = strings_of(output, ("outputs", index), problems)
            length = chain_length(string for string, _ in strings) or 1
            if lines := lines_of(output, length, chips, ("outputs", index), problems):
                wired.append((output, strings, lines))
    every_line, follows = [line for _, _, lines in wired for line in lines], 0
    for output, strings, lines in wired:
        chip, path = lines[0].wiring.chip, lines[0].path
        check_commands(output, chip, path, problems)
        spare = [
            driver
            for each in (running.outputs if running else ())
            if each.name == output.name
            for driver in each.drivers
        ]
        drivers = [driver for line in lines if (driver := make_driver(line, every_line, spare, problems))]
        start = start_of(output, inputs, path, problems)
        planned = list(plan_strings(strings, chip, follows if start is None else start, inputs, problems))
        currents = None
        if output.current_channels:
            currents = _control(output.current_channels, chip.colours, inputs, (*path, "current_channels"), problems)
            if not currents:
                problems.add((*path, "current_channels"), "It names no channel.", "Give it a start_channel.")
        follows = planned[-1].channels.stop if planned else follows
        if planned and len(drivers) == len(lines):
            check_dither(plan := OutputPlan(path, output, drivers, planned, currents), problems)
            yield plan


def _control(start: Start, count: int, inputs: InputSettings, path: KeyPath, problems: Problems) -> range | None:
    first = start_of(start, inputs, path, problems)
    return None if first is None else range(first, first + count)


def _check_unique(settings: Settings, problems: Problems) -> None:
    first_use: dict[str, int] = {}
    for index, output in enumerate(settings.outputs):
        if output and first_use.setdefault(output.name, index) != index:
            cause = f"Output {first_use[output.name] + 1} has this name too."
            problems.add(("outputs", index, "name"), cause, "Give each output its own name.")
    inputs = settings.inputs
    ports = [each.port for each in (inputs.sacn, inputs.artnet, inputs.ddp) if each.enabled]
    if not ports:
        problems.add(("inputs",), "All three protocols are switched off.", "Enable one.")
    if len(set(ports)) < len(ports):
        problems.add(("inputs",), "Two protocols have the same port.", "Give each its own.")
    if settings.xlights.answer_ping and settings.xlights.ping_port in ports:
        problems.add(("xlights", "ping_port"), "A protocol has this port too.", "Give each its own.")


def _check_extent(plan: Plan, problems: Problems) -> None:
    end = plan.channels.stop
    if end > MAX_CHANNELS:
        remedy = "Channel 1 lies in each protocol's first_universe: set that to the first universe that you use."
        problems.add(("outputs",), f"They end at channel {end}, and a node has {MAX_CHANNELS}.", remedy)
        return
    if len(plan.universes) > MAX_UNIVERSES:
        remedy = f"Keep to {MAX_UNIVERSES}: raise inputs.channels_per_universe, or use a second node."
        problems.add(("outputs",), f"They read {len(plan.universes)} universes.", remedy)
    inputs = plan.settings.inputs
    for key, protocol, highest in (
        ("sacn", inputs.sacn, sacn.MAX_UNIVERSE),
        ("artnet", inputs.artnet, artnet.MAX_UNIVERSE),
    ):
        if protocol.enabled and (last := protocol.first_universe + plan.universes[-1]) > highest:
            cause = f"The outputs would end in universe {last}, past the protocol's last, {highest}."
            problems.add(("inputs", key, "first_universe"), cause, "Start lower.")
