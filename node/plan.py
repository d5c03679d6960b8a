"""Settings, checked once and compiled: `check` prints the plan and `run` executes it."""

import socket
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from node.lines import known_chips, lines_of, make_driver
from node.output_plan import OutputPlan, check_output
from node.settings import file
from node.settings.model import FORMAT, MAX_CHANNELS, MAX_UNIVERSES, SETTINGS, Settings
from node.settings.problems import BadSettings, Problems
from outputs.findings import Finding
from protocols import artnet, sacn


@dataclass(frozen=True)
class Plan:
    settings: Settings
    outputs: tuple[OutputPlan, ...]

    @property
    def name(self) -> str:
        return self.settings.node.name or socket.gethostname()

    def universes_of(self, channels: range) -> range:
        """The universes that hold some channels. Both count from 0, whatever a protocol calls them."""
        size = self.settings.inputs.channels_per_universe
        return range(channels.start // size, (channels.stop - 1) // size + 1)

    @cached_property
    def universes(self) -> list[int]:
        """Every universe that an output reads, in order."""
        return sorted({universe for output in self.outputs for universe in self.universes_of(output.channels)})

    @property
    def warnings(self) -> list[Finding]:
        return [warning for output in self.outputs for warning in output.warnings]


def load(path: Path | None) -> Plan:
    """The plan of a settings file, or of the default node."""
    return compile_text(file.read_text(path), str(path)) if path else compile_text(file.DEFAULT, "the default")


def compile_text(text: str, file_name: str = "settings") -> Plan:
    """Raises BadSettings with every problem that the text has."""
    problems = Problems()
    settings: Settings | None = SETTINGS.read(file.parse(text, file_name), (), problems)
    plan = _compile(settings, problems) if settings else None
    if problems or not plan:
        raise BadSettings(file_name, problems)
    return plan


def _compile(settings: Settings, problems: Problems) -> Plan:
    if settings.version > FORMAT:
        problems.add(("version",), f"Format {settings.version} is newer than this pixelnode.", "Upgrade pixelnode.")
    if not settings.outputs:
        problems.add(("outputs",), "There is none.", "Add an [[outputs]] table.")
    plan = Plan(settings, tuple(_plan_outputs(settings, problems)))
    _check_unique(settings, problems)
    if plan.outputs:
        _check_extent(plan, problems)
    return plan


def _plan_outputs(settings: Settings, problems: Problems) -> Iterator[OutputPlan]:
    chips = known_chips(settings, problems)
    wired = [
        (each, lines_of(each, chips, ("outputs", at), problems)) for at, each in enumerate(settings.outputs) if each
    ]
    every_line = [line for _, lines in wired for line in lines]
    follows = 0
    for output, lines in wired:
        if not lines:
            continue
        chip = lines[0].wiring.chip
        check_output(output, chip, lines[0].path, problems)
        drivers = [driver for line in lines if (driver := make_driver(line, every_line, problems))]
        start = output.start_channel - 1 if output.start_channel else follows
        follows = start + chip.colours * output.pixels
        if len(drivers) == len(lines):
            yield OutputPlan(output, drivers, range(start, follows))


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


def _check_extent(plan: Plan, problems: Problems) -> None:
    end = max(output.channels.stop for output in plan.outputs)
    if end > MAX_CHANNELS:
        problems.add(("outputs",), f"They end at channel {end}.", f"Keep within {MAX_CHANNELS} channels.")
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
