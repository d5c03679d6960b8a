"""One controller's settings: a new file, or a node's own with the show's strings in it."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field

from node.base.wording import numbered
from node.settings.document import Document, document_of, with_document
from node.settings.output_model import Shape, Start
from node.settings.plan import Plan, compile_text
from node.settings.plan.sheet import patch_warnings
from node.settings.problems import BadSettings, Problem, quoted
from node.tools.xlights.channels import overlap
from node.tools.xlights.show.chains import stand_in_chip, tables_of
from node.tools.xlights.show.inputs import Inputs
from node.tools.xlights.show.networks import Controller
from node.tools.xlights.show.ports import LeftOut, Wiring
from node.tools.xlights.strings import PATCH_KEYS, fit_name
from outputs.chip import Chip

_KEPT = ("white_balance", "derive_white", "colour_order", "gamma")  # by a string of the same name, unless the show says


@dataclass(frozen=True)
class Base:
    """A node's own settings."""

    text: str
    plan: Plan


@dataclass
class Imported:
    left_out: list[LeftOut]
    text: str = ""  # none if no model could be placed
    input: str = ""
    outputs: dict[int, Document] = field(default_factory=dict)  # by port
    to_do: list[str] = field(default_factory=list)


def settings_for(controller: Controller, wiring: Wiring, base: Base | None = None) -> Imported:
    """Raises BadSettings unless the text passes `pixelnode check`."""
    if not controller.protocol:
        return Imported([])
    imported = Imported(list(wiring.left_out))
    strings = [link.channels for chain in wiring.chains.values() for link in chain if link.channels]
    inputs = Inputs(controller, controller.protocol, strings)
    document = document_of(base.text) if base else {"node": {}, "inputs": {}, "outputs": []}
    own, new_ports, dropped = list(document["outputs"]), [], []
    for port, chain in wiring.chains.items():
        index = _output_for(port, own)
        chip = base.plan.outputs[index].chip if base and index is not None else stand_in_chip(chain[0])
        if (tables := tables_of(chain, controller, inputs, chip, imported.left_out)) and chip:
            if index is None:
                document["outputs"].append({"name": f"port {port}", "driver": "virtual", "chip": chip.name})
                new_ports.append(port)
            imported.outputs[port] = output = document["outputs"][-1 if index is None else index]
            dropped += _set_strings(output, tables, chip)
    if not imported.outputs:
        return imported
    document.setdefault("node", {}).setdefault("name", fit_name(controller.name))
    _set_inputs(document.setdefault("inputs", {}), inputs.keys)
    imported.input = str(inputs)
    imported.to_do = [*_to_fill_in(imported, new_ports), *_to_mind(controller, imported, document), *dropped]
    if base:
        imported.to_do += _keep_unused(base.plan, own, imported)
    imported.text = with_document(base.text if base else _heading(imported), document)
    plan = compile_text(imported.text, "its settings")
    if base:
        _refuse_covered_controls(plan)
        imported.to_do += (str(each) for each in patch_warnings(plan) if each.code == "patch_overlap")
    return imported


def _refuse_covered_controls(plan: Plan) -> None:
    for control in (each.run for each in plan.controls):
        if any(overlap(control, each.place.run) for output in plan.outputs for each in output.strings):
            cause = f"Pixels would cover channel {control.start + 1}, which sets the dimmer or an LED current."
            raise BadSettings("its settings", [Problem((), cause, "Move that channel in the node's settings.")])


def _output_for(port: int, outputs: list[Document]) -> int | None:
    """The one that an earlier import named after it; or else the one in its place, as for an upload."""
    names = [str(output["name"]).strip().lower() for output in outputs]
    if f"port {port}" in names:
        return names.index(f"port {port}")
    return port - 1 if port <= len(names) and not re.fullmatch("port [0-9]+", names[port - 1]) else None


def _set_strings(output: Document, tables: list[Document], chip: Chip) -> list[str]:
    """Returns a line for each string whose wiring, as the settings had it, the show does not know."""
    before = {string["name"]: string for string in output.get("strings", [])}
    after = {table["name"]: table for table in tables}
    pairs = [(old, after.get(name, {})) for name, old in before.items()] or [(output, tables[0])]
    dropped = [
        f"{quoted(old['name'])} had {' and '.join(keys)}, and the show has not. Put that back if the pixels need it."
        for old, new in pairs
        if (keys := list(_lost_keys(old, new)))
    ]
    for table in tables:
        old = before.get(table["name"], {})
        table |= {key: old[key] for key in _KEPT if key in old and key not in table}
        if table["input"] == "rgbw" and (table.pop("derive_white", None) or "derive_white" in output):
            table["derive_white"] = False
        if table["input"] == output.get("input", "rgbw"[: chip.colours]):
            del table["input"]
    for key in PATCH_KEYS:
        output.pop(key, None)
    output["strings"] = tables
    return dropped


def _lost_keys(old: Document, new: Document) -> Iterator[str]:
    defaults: Document = {key: each.default for key, each in Shape.model_fields.items()}
    defaults |= {} if new else dict.fromkeys(_KEPT)
    for key, default in defaults.items():
        if old.get(key, default) != default and key not in new:
            yield f"{key} = {quoted(old[key])}"


def _set_inputs(inputs: Document, keys: Document) -> None:
    for key, value in keys.items():
        if isinstance(value, dict):
            inputs.setdefault(key, {}).update(value)
            inputs[key].pop("enabled", None)
        else:
            inputs[key] = value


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
    if any(document["outputs"][port - 1 : port] != [output] for port, output in imported.outputs.items()):
        yield "Before any Upload Output, number the ports in xLights as the outputs stand here: it counts them from 1."


def _keep_unused(plan: Plan, outputs: list[Document], imported: Imported) -> Iterator[str]:
    for output, planned in zip(outputs, plan.outputs, strict=True):
        if not any(output is used for used in imported.outputs.values()):
            if not any(key in output for key in Start.model_fields):  # or it would follow the new strings
                output["start_channel"] = planned.strings[0].place.run.start + 1
            yield f"Output {quoted(planned.name)} got no model, and keeps its own channels. Remove it if it is spare."


def _heading(imported: Imported) -> str:
    items = (textwrap.fill(each, 120, initial_indent="# - ", subsequent_indent="#   ") for each in imported.to_do)
    return "\n".join(("# From an xLights show, which does not know the hardware. Still to do:", *items, ""))
