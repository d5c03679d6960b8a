"""One controller's settings: a new file, or a node's own with the show's strings in it."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from node.base.wording import numbered
from node.settings import file
from node.settings.document import Document, document_of, with_document
from node.settings.output_model import Colour, Shape
from node.settings.plan import OutputPlan, Plan, compile_text
from node.settings.plan.lines import known_chips
from node.settings.plan.sheet import overlaps
from node.settings.problems import BadSettings, Problem, Problems, quoted
from node.tools.xlights.feed import Feed, SentUniverse, Unfit
from node.tools.xlights.folder.elements import Unclear
from node.tools.xlights.folder.networks import Controller
from node.tools.xlights.folder.ports import LeftOut, Link, Wiring
from node.tools.xlights.folder.props import Props
from node.tools.xlights.folder.serial_ports import new_output, slots_of
from node.tools.xlights.folder.strings import stand_in_chip, string_of
from node.tools.xlights.patching import Patching
from node.tools.xlights.scenes import keep_scenes
from node.tools.xlights.strings import Port, fit_name

_KEPT = ("white_balance", "derive_white", "colour_order", "gamma")  # by a string of the same name, unless the show says


@dataclass(frozen=True)
class Base:
    """A node's own settings."""

    text: str
    plan: Plan


@dataclass(frozen=True)
class Plugs:
    """Where the user has said that ports are plugged in: by number, an output's keys."""

    ports: Mapping[int, Document]
    serial_ports: Mapping[int, Document]


@dataclass
class Imported:
    left_out: list[LeftOut]
    text: str = ""  # none if no model could be placed
    input: str = ""
    outputs: dict[int, Document] = field(default_factory=dict)  # by port
    dmx_outputs: dict[int, Document] = field(default_factory=dict)  # by serial port
    to_do: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)  # what it does to the settings that it replaces


def settings_for(
    controller: Controller, wiring: Wiring, base: Base | None = None, plugs: Plugs | None = None
) -> Imported:
    """Raises BadSettings unless the text passes `pixelnode check`. With `plugs`, hardware is not among the to-dos."""
    if not controller.protocol:
        return Imported([])
    imported = Imported(list(wiring.left_out))
    feed = _feed(controller, controller.protocol)
    document = document_of(base.text) if base else {"node": {}, "inputs": {}, "outputs": []}
    patching = Patching(feed, document, base.plan if base else None)
    props = Props()
    own = [each for each in (base.plan.outputs if base and not _is_unset(document) else ()) if not each.is_raw]
    new_ports, dropped = list[int](), list[str]()
    for number, links in wiring.chains.items():
        index = _output_for("port", number, own)
        port = Port.of(number, own[index], document) if index is not None else _new(links[0])
        if base and plugs and number in plugs.ports:
            port = _plugged(number, port, plugs.ports[number], base.plan)
        imported.left_out += _add_strings(links, controller, port, patching)
        if port and port.strings:
            if index is None:
                _add_output(document, port.table)
                new_ports.append(number)
            else:
                document["outputs"][own[index].path[1]] = port.table
            for link, fitted in zip(links, port.strings, strict=False):  # what is left out is at the end
                props.add(link, fitted.table)
            imported.outputs[number] = port.table
            dropped += _dropped(port)
    for number, table in _add_serial_ports(wiring, controller, base, document, patching, imported).items():
        if plugs:
            table |= plugs.serial_ports.get(number, {})
        else:
            dropped.append(f"Set device and protocol for {quoted(table['name'])}. `pixelnode doctor` lists the ports.")
    if not (imported.outputs or imported.dmx_outputs):
        return imported
    if not plugs:  # a node that is running keeps the name by which it is reached
        document.setdefault("node", {}).setdefault("name", fit_name(controller.name))
    try:
        moved = patching.write()
    except Unfit as unfit:
        raise BadSettings("its settings", [Problem((), unfit.cause, unfit.remedy)]) from None
    if feed.protocol == "sacn" and controller.sync_universe:
        document.setdefault("inputs", {}).setdefault("sacn", {})["sync_universe"] = controller.sync_universe
    props.write(document)
    imported.input = str(feed)
    imported.to_do = [] if plugs else list(_to_fill_in(imported, new_ports))
    imported.to_do += [*_to_mind(controller, imported, document), *dropped, *patching.notes]
    imported.to_do += keep_scenes(document, base.plan) if base else []
    for output in patching.unused:
        fate = f"has moved to {moved[output.name].beginning}" if output.name in moved else "keeps its own channels"
        imported.to_do.append(f"Output {quoted(output.name)} got no model, and {fate}. Remove it if it is spare.")
    imported.to_do += props.notes
    imported.text = with_document(base.text if base else _heading(imported), document)
    try:
        plan = compile_text(imported.text, "its settings")
    except BadSettings as bad:
        raise BadSettings("its settings", [_with_output(each, document) for each in bad.problems]) from None
    imported.to_do += overlaps(plan)
    return imported


def _with_output(problem: Problem, document: Document) -> Problem:
    """Its path counts the outputs of settings that the user never sees."""
    match problem.path:
        case ("outputs", int(index), *_):
            return replace(problem, cause=f"Output {quoted(document['outputs'][index]['name'])}: {problem.cause}")
    return problem


def _feed(controller: Controller, protocol: str) -> Feed:
    first = controller.channels.start
    if protocol == "ddp":
        return Feed(protocol, first if controller.networks[0].element.is_on("KeepChannelNumbers") else 1, (), first)
    universes = [
        SentUniverse(each.universe, range(each.channels.start - first, each.channels.stop - first))
        for each in controller.networks
    ]
    return Feed(protocol, universes=universes, show_channel=first)


def _new(link: Link) -> Port | None:
    if not (chip := stand_in_chip(link)):
        return None
    return Port(link.port, {"name": f"port {link.port}", "driver": "virtual", "chip": chip.name}, chip, chip.order)


def _plugged(number: int, port: Port | None, keys: Document, plan: Plan) -> Port:
    """With a table of its own, so that an output stays as it is if it gets no string."""
    table = (port.table if port else {"name": f"port {number}"}) | keys
    if not (chip := known_chips(plan.settings, Problems()).get(str(table.get("chip")).strip().lower())):
        raise BadSettings("its settings", [Problem((), f"The chip of port {number} is not known.", "Choose one.")])
    order = str(table.get("colour_order", chip.order)).strip().upper()
    return Port(number, table, chip, order, port.colour if port else Colour())


def _is_unset(document: Document) -> bool:
    """Whether it has only the output that a new node begins with."""
    return bool(document["outputs"] == document_of(file.DEFAULT)["outputs"])


def _add_output(document: Document, table: Document) -> None:
    document["outputs"] = [table] if _is_unset(document) else [*document["outputs"], table]


def _add_strings(links: Sequence[Link], controller: Controller, port: Port | None, patching: Patching) -> list[LeftOut]:
    """Up to the first that cannot be placed, as the rest would light the wrong pixels. Returns that and the rest."""
    left_out: list[LeftOut] = []
    for link in links:
        try:
            string = string_of(link, controller)
            if not port:
                cause = f"A node knows no chip for this port's {quoted(link.model.connection.text('Protocol'))} pixels."
                remedy = "If they have a single data wire, describe them in a settings file and use --onto."
                raise Unfit(cause, remedy)
            fitted = port.fit(string, _KEPT)
            if left_out:
                cause = f"It may be wired after {quoted(left_out[0].name)}, so its place is not known."
                raise Unfit(cause, "Put that one right first.")
            patching.add(port, fitted)
        except (Unclear, Unfit) as fault:
            left_out.append(LeftOut(link.name, f"Port {link.port}: {fault}"))
    return left_out


def _add_serial_ports(
    wiring: Wiring, controller: Controller, base: Base | None, document: Document, patching: Patching, to: Imported
) -> dict[int, Document]:
    """Returns the outputs that are new, by serial port."""
    own, new = [each for each in (base.plan.outputs if base else ()) if each.is_raw], {}
    for number, models in sorted(wiring.serial_ports.items()):
        channels, left_out = slots_of(number, models, controller)
        to.left_out += left_out
        if not channels:
            continue
        index = _output_for("dmx", number, own)
        table = new_output(number, models) if index is None else document["outputs"][own[index].path[1]]
        port = Port.serial(number, table)
        try:
            patching.add(port, port.fit_slots(channels))
        except Unfit as unfit:
            to.left_out += (LeftOut(each.name, f"Serial port {number}: {unfit}") for each in models)
            continue
        to.dmx_outputs[number] = table
        if index is None:
            _add_output(document, table)
            new[number] = table
    return new


def _output_for(word: str, port: int, outputs: Sequence[OutputPlan]) -> int | None:
    """The one that an earlier import named after it; or else the one in its place, as for an upload."""
    names = [output.name.lower() for output in outputs]
    if f"{word} {port}" in names:
        return names.index(f"{word} {port}")
    return port - 1 if port <= len(names) and not re.fullmatch(f"{word} [0-9]+", names[port - 1]) else None


def _dropped(port: Port) -> Iterator[str]:
    """A line for each string whose wiring, as the settings had it, the show does not know."""
    after = {each.table["name"]: each.table for each in port.strings}
    pairs = [(old, after.get(old["name"], {})) for old in port.table.get("strings", [])]
    for old, new in pairs or [(port.table, port.strings[0].table)]:
        if keys := " and ".join(_lost_keys(old, new)):
            yield f"{quoted(old['name'])} had {keys}, and the show has not. Put that back if the pixels need it."


def _lost_keys(old: Document, new: Document) -> Iterator[str]:
    defaults: Document = {key: each.default for key, each in Shape.model_fields.items()}
    defaults |= {} if new else dict.fromkeys(_KEPT)
    for key, default in defaults.items():
        if old.get(key, default) != default and key not in new:
            yield f"{key} = {quoted(old[key])}"


def _to_fill_in(imported: Imported, new_ports: list[int]) -> Iterator[str]:
    if new_ports:
        chips = " and ".join(sorted({imported.outputs[port]["chip"] for port in new_ports}))
        yield (
            f'Set driver and device for {numbered("port", new_ports)}: "virtual" lights nothing. '
            "`pixelnode doctor` lists the devices."
        )
        yield f"Set chip: {chips} stands in for the family that the show names. `pixelnode chips` lists them."
        yield "Set max_current_a to what the supply and the wiring can bear. There is no limit yet."
    for key, default in (("colour_order", "the chip's own"), ("gamma", "2.2, or 1.0 for a chip with its own")):
        if ports := [port for port in new_ports if any(key not in each for each in imported.outputs[port]["strings"])]:
            yield f"The show leaves {key} open on {numbered('port', ports)}. Until you set it, it is {default}."


def _to_mind(controller: Controller, imported: Imported, document: Document) -> Iterator[str]:
    if not controller.is_active:
        yield "Make the controller active in xLights, which sends it nothing now."
    chains = [each for each in document["outputs"] if str(each["driver"]).strip().lower() != "dmx"]
    if any(chains[port - 1 : port] != [output] for port, output in imported.outputs.items()):
        yield "Before any Upload Output, number the ports in xLights as the outputs stand here: it counts them from 1."


def _heading(imported: Imported) -> str:
    items = (textwrap.fill(each, 120, initial_indent="# - ", subsequent_indent="#   ") for each in imported.to_do)
    return "\n".join(("# From an xLights show, which does not know the hardware. Still to do:", *items, ""))
