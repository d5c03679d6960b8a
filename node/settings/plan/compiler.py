"""Checks the settings and compiles them into a plan."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from node.settings import file
from node.settings.model import Settings
from node.settings.output_model import OutputSettings, Start
from node.settings.plan.addresses import Numbering, Place, first_place, place_of
from node.settings.plan.checks import check_commands, check_dither
from node.settings.plan.choices import check_choices
from node.settings.plan.extent import check_extent
from node.settings.plan.lines import Line, known_chips, lines_of, make_driver, raw_line
from node.settings.plan.output import OutputPlan
from node.settings.plan.power import plan_supplies
from node.settings.plan.raw import RawOutputPlan, check_keys, is_raw, plan_slots
from node.settings.plan.schedule import check_schedule
from node.settings.plan.show import check_playlists
from node.settings.plan.strings import StringPlan, chain_length, plan_strings, strings_of
from node.settings.plan.whole import Plan
from node.settings.problems import BadSettings, KeyPath, Problems
from node.settings.reading import salvage
from outputs.chip import Chip


def load(path: Path | None) -> Plan:
    """The plan of a settings file, or of the default node."""
    return compile_text(file.read_with_warning(path).text if path else file.DEFAULT, str(path or "the default"))


def compile_text(text: str, file_name: str = "settings", running: Plan | None = None) -> Plan:
    """Raises BadSettings with every problem that the text has. Drivers of `running` are kept where they can be."""
    problems = Problems()
    settings = salvage(Settings, file.parse(text, file_name), problems)
    plan = _compile(settings, running, problems) if settings else None
    if problems or not plan:
        raise BadSettings(file_name, problems)
    plan.work_out()
    return plan


def _compile(settings: Settings, running: Plan | None, problems: Problems) -> Plan:
    controls = _Controls(Numbering.of(settings.inputs), problems)
    outputs = tuple(_plan_outputs(settings, running, controls, problems))
    dimmer = controls.place(settings.dimmer, 1, ("dimmer",))
    scene = controls.place(settings.scene_channel, 1, ("scene_channel",))
    plan = Plan(settings, outputs, tuple(plan_supplies(settings, outputs, problems)), dimmer, scene)
    _check_unique(settings, problems)
    check_playlists(settings, problems)
    check_schedule(settings, problems)
    check_choices(plan, problems)
    if plan.outputs:
        check_extent(plan, problems)
    if settings.props or any(each.settings.prop for output in outputs for each in output.strings):
        from node.settings.plan.geometry.props import check_props

        check_props(settings, plan.props, problems)
    if settings.scenes:
        from node.settings.plan.scenes import check_scenes

        check_scenes(plan, problems)
    return plan


def _plan_outputs(
    settings: Settings, running: Plan | None, controls: "_Controls", problems: Problems
) -> Iterator[OutputPlan]:
    chips, wired, follows = known_chips(settings, problems), [], first_place(controls.numbering)
    for index, output in enumerate(settings.outputs):
        if output:
            path = ("outputs", index)
            planned, lines = _wire(output, chips, follows, path, problems)
            if lines:
                _check_packing(planned, path, problems)
                follows = planned[-1].place if planned else follows
                controls.note(planned)
                wired.append((output, planned, lines))
    every_line = [line for _, _, lines in wired for line in lines]
    spares = {each.name: list(each.drivers) for each in (running.outputs if running else ())}
    for output, planned, lines in wired:
        check_commands(output, lines[0].wiring.chip, lines[0].path, problems)
        spare, currents, where = spares.get(output.name, []), None, (*lines[0].path, "current_channels")
        drivers = [driver for line in lines if (driver := make_driver(line, every_line, spare, problems))]
        if output.current_channels and not (
            currents := controls.place(output.current_channels, lines[0].wiring.chip.colours, where)
        ):
            problems.add(where, "It names no channel.", "Give it a start_channel.")
        if planned and len(drivers) == len(lines):
            kind = RawOutputPlan if planned[0].is_raw else OutputPlan
            check_dither(plan := kind(lines[0].path, output, drivers, planned, currents), problems)
            yield plan


def _wire(
    output: OutputSettings, chips: Mapping[str, Chip], before: Place, path: KeyPath, problems: Problems
) -> tuple[list[StringPlan], list[Line]]:
    check_keys(output, path, problems)
    if is_raw(output):
        slots = plan_slots(output, before, path, problems)
        return [slots], [raw_line(output, slots.place.count, path)]
    strings = strings_of(output, path, problems)
    if not (lines := lines_of(output, chain_length(string for string, _ in strings) or 1, chips, path, problems)):
        return [], []
    size = output.channels_per_universe or before.numbering.size
    start = place_of(output, before.numbering, size, path, problems) or before.after(size)
    return list(plan_strings(strings, lines[0].wiring.chip, start, problems)), lines


def _check_packing(planned: list[StringPlan], path: KeyPath, problems: Problems) -> None:
    for place in (each.place for each in planned):
        if place.size != (size := place.numbering.size) and not place.protocol:
            cause = f"The node's channel numbers have {size} to a universe, so it needs universes of its own."
            problems.add((*path, "channels_per_universe"), cause, "Start it by sacn_universe or artnet_universe.")


class _Controls:
    """Places the control channels. In a universe that an output packs in its own way, they do so too."""

    def __init__(self, numbering: Numbering, problems: Problems) -> None:
        self.numbering, self._problems = numbering, problems
        self._packed: list[Place] = []

    def note(self, strings: list[StringPlan]) -> None:
        self._packed += (each.place for each in strings if each.place.size != self.numbering.size)

    def place(self, start: Start, count: int, path: KeyPath) -> Place | None:
        named = {"sacn": start.sacn_universe, "artnet": start.artnet_universe}
        sizes = (
            each.size
            for each in self._packed
            if (n := named.get(each.protocol or "")) is not None and n in each.numbers
        )
        place = place_of(start, self.numbering, next(sizes, self.numbering.size), path, self._problems)
        return place and place.taking(count)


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
    if (settings.xlights.answer_ping or settings.shows.multisync != "off") and settings.xlights.ping_port in ports:
        problems.add(("xlights", "ping_port"), "A protocol has this port too.", "Give each its own.")
