"""What an import would make of a running node's settings, for the web UI."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from node.base.errors import UserError
from node.settings.document import Document, document_of
from node.settings.plan import Plan, compile_text
from node.settings.problems import BadSettings
from node.tools.xlights.folder.elements import parse
from node.tools.xlights.folder.layout import Layout, layout_of
from node.tools.xlights.folder.models import Model
from node.tools.xlights.folder.networks import Controller
from node.tools.xlights.folder.ports import Wiring
from node.tools.xlights.folder.settings import Base, Imported, Plugs, settings_for
from node.tools.xlights.review_model import (
    Choices,
    GivenPort,
    Hardware,
    Omission,
    PortlessModel,
    Review,
    ShowController,
    ShowPort,
    ShowString,
)
from node.tools.xlights.strings import fit_name


def review(files: Mapping[str, bytes], text: str, choices: Choices) -> Review:
    """`files` are the show's two, by name, and `text` is the node's settings."""
    layout = layout_of(Path(), lambda name, root_tag: parse(files[name], root_tag, Path(name)))
    base, controllers = Base(text, compile_text(text)), list(layout.wirings)
    listed = [_listed(*each) for each in layout.wirings.items()]
    chosen = _likely(listed, base.plan) if choices.controller is None else choices.controller
    if chosen is None:
        return Review(controllers=listed, controller=None)
    if chosen not in range(len(controllers)):
        raise UserError(f"The show has no controller number {chosen}. Choose one again.")
    controller = controllers[chosen]
    portless = sorted(layout.wirings[controller].portless, key=lambda each: each.first_channel or 0)
    given = dict(_remembered(portless, base.plan)) if choices.models is None else choices.models
    layout = layout.with_ports({each: given[each.name] for each in portless if each.name in given})
    wiring, problems = layout.wirings[controller], []
    try:
        imported = settings_for(controller, wiring, base, Plugs(_keys(choices.ports), _keys(choices.serial_ports)))
    except BadSettings as bad:
        imported, problems = Imported(wiring.left_out), [f"{each.cause} {each.remedy}" for each in bad.problems]
    return Review(
        controllers=listed,
        controller=chosen,
        input=imported.input,
        ports=list(_ports(imported, wiring, base.plan, choices)),
        portless=[_portless(each, given.get(each.name)) for each in portless],
        left_out=_omissions(imported, wiring, layout),
        notes=imported.to_do,
        problems=list(dict.fromkeys(problems)),
        settings=document_of(imported.text) if imported.text else None,
    )


def _listed(controller: Controller, wiring: Wiring) -> ShowController:
    wired = {link.model for links in wiring.chains.values() for link in links}
    return ShowController(
        name=fit_name(controller.name),
        address=controller.networks[0].address[:255] if controller.networks else "",
        kind=controller.kind[:255],
        can_receive=bool(controller.protocol),
        ports=len(wiring.chains) + len(wiring.serial_ports),
        models=len(wired.union(wiring.portless, *wiring.serial_ports.values())),
    )


def _likely(listed: list[ShowController], plan: Plan) -> int | None:
    used = [place for place, each in enumerate(listed) if each.can_receive and each.models]
    named = [place for place in used if listed[place].name.casefold() == plan.name.casefold()]
    return next((each[0] for each in (used, named) if len(each) == 1), None)


def _remembered(models: list[Model], plan: Plan) -> Iterator[tuple[str, GivenPort]]:
    """The show still lacks the ports that an earlier import was given, but the node's strings tell them."""
    ports: dict[str, int] = {}
    for place, output in enumerate((each for each in plan.outputs if not each.is_raw), 1):
        named = re.fullmatch("port ([1-9][0-9]?|1[01][0-9]|12[0-8])", output.name.lower())
        ports |= {each.name: int(named[1]) if named else place for each in output.settings.strings}
    for model in models:
        whole, first, second = (ports.get(fit_name(model.name + each)) for each in ("", "-str-1", "-str-2"))
        if port := whole or first:
            yield model.name, GivenPort(port=port, spreads=first != second)


def _keys(hardware: Mapping[int, Hardware]) -> dict[int, Document]:
    return {number: each.model_dump(exclude_none=True) for number, each in hardware.items()}


def _ports(imported: Imported, wiring: Wiring, plan: Plan, choices: Choices) -> Iterator[ShowPort]:
    real = {each.name for each in plan.outputs if each.driver.name != "virtual"}
    for is_serial, tables in ((False, imported.outputs), (True, imported.dmx_outputs)):
        for number, table in tables.items():
            is_chosen = number in (choices.serial_ports if is_serial else choices.ports)
            links = [] if is_serial else wiring.chains[number][: len(table["strings"])]
            yield ShowPort(
                number=number,
                is_serial=is_serial,
                output={key: table[key] for key in ("name", *Hardware.model_fields) if key in table},
                is_kept=str(table["name"]) in real and not is_chosen,
                strings=[ShowString.model_validate(each) for each in table.get("strings", ())],
                colours=max((each.model.shape.node_channels for each in links if each.model.shape), default=0),
                slots=table["slots"] if is_serial else 0,
            )


def _portless(model: Model, given: GivenPort | None) -> PortlessModel:
    assert model.shape
    return PortlessModel(
        name=model.name,
        pixels=sum(map(len, model.shape.strings)),
        strings=model.ports_taken,
        port=given.port if given else None,
        spreads=bool(given and given.spreads),
    )


def _omissions(imported: Imported, wiring: Wiring, layout: Layout) -> list[Omission]:
    """Without those that only lack a port, which are listed apart."""
    waiting = {each.name for each in wiring.portless}
    own = (each for each in imported.left_out if each.name not in waiting)
    return [Omission.model_validate(each) for each in dict.fromkeys((*own, *layout.homeless))]
