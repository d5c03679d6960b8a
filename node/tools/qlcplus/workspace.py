"""The workspace file (.qxw)."""

from collections.abc import Mapping
from dataclasses import dataclass

from node.base.errors import Refused
from node.base.wording import TITLES, numbered
from node.settings.plan import Plan
from node.tools.qlcplus.desk import virtual_console
from node.tools.qlcplus.fixtures import SLOTS, Fixture, Patch
from node.tools.qlcplus.groups import Group, groups
from node.tools.qlcplus.link import Link
from node.tools.qlcplus.markup import element, leaf, leaves
from outputs.findings import Finding

VERSIONS = {"4.12": (4, 12), "4.13": (4, 13), "4.14": (4, 14), "5": (5, 0)}
OLDEST = "4.12"  # what is written for it suits the later ones too
MAX_UNIVERSES = 128
MAX_PIXELS = 100_000  # mirrors take no universes, but each has its group
_MOST_WARNINGS = 20
_PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE Workspace>\n'


@dataclass(frozen=True)
class Workspace:
    content: bytes
    summary: str
    warnings: list[Finding]  # they are on its Virtual Console too


def workspace(plan: Plan, link: Link, version: str = OLDEST) -> Workspace:
    _check_size(plan)
    patch = Patch(plan, VERSIONS[version])
    grids = groups(plan, patch)
    # QLC+ runs a thread for each universe up to its highest, so ours are packed from its first.
    size = plan.settings.inputs.channels_per_universe
    universes = {(each.first_channel or 0) // size: index for index, each in enumerate(plan.space.universes)}
    tests = [(f"Test {group.name}", index) for index, group in enumerate(grids) if group.is_top]
    engine = element(
        "Engine",
        element("InputOutputMap", *(_universe(link, *each) for each in universes.items())),
        *(_fixture(index, fixture, universes, size) for index, fixture in enumerate(patch.fixtures)),
        *(_group(index, group) for index, group in enumerate(grids)),
        *(_rainbow(index, *test) for index, test in enumerate(tests)),
    )
    numbers = numbered("universe", map(link.number, universes))
    summary = f"It sends {TITLES[link.protocol]} to {link.address}, on {numbers}."
    warnings = _warnings(plan, link, patch)
    notes = [f"For {plan.name} and QLC+ {version} or later. {summary} Switch to Operate mode, and press a button."]
    desk = virtual_console([*notes, *map(str, warnings)], [name for name, _ in tests], patch.faders)
    creator = element("Creator", leaves(Name="Q Light Controller Plus", Version=version, Author="pixelnode"))
    root = element(
        "Workspace", creator, engine, desk, xmlns="http://www.qlcplus.org/Workspace", CurrentWindow="VirtualConsole"
    )
    return Workspace((_PROLOGUE + root).encode(), summary, warnings)


def _check_size(plan: Plan) -> None:
    for count, most, noun in (
        (len(plan.space.universes), MAX_UNIVERSES, "universes"),
        (sum(output.pixels for output in plan.outputs), MAX_PIXELS, "pixels"),
    ):
        if count > most:
            remedy = "Export a copy of the settings with fewer outputs, each with its own start."
            raise Refused("too_large", f"The node has {count} {noun}, and a workspace takes {most}.", remedy)


def _warnings(plan: Plan, link: Link, patch: Patch) -> list[Finding]:
    warnings = list(link.warnings())
    if patch.faders:
        effect = "dark" if plan.dimmer_place else "at their lowest current"
        cause = f"QLC+ 4 sends its faders' levels only in Operate mode, so in Design mode the pixels are {effect}."
        warnings.append(Finding("faders", cause, "There, raise those channels in the Simple Desk."))
    warnings += patch.warnings[:_MOST_WARNINGS]
    if more := len(patch.warnings[_MOST_WARNINGS:]):
        warnings.append(Finding("more", f"There are {more} more like these.", "Put these right, and export again."))
    return warnings


def _universe(link: Link, universe: int, index: int) -> str:
    output = element("Output", element("PluginParameters", **link.parameters(universe)), **link.line)
    return element("Universe", output, Name=f"{TITLES[link.protocol]} {link.number(universe)}", ID=index)


def _fixture(index: int, fixture: Fixture, universes: Mapping[int, int], size: int) -> str:
    universe, address = divmod(fixture.channels.start, size)
    count = len(fixture.channels)
    model, mode = ("RGBPanel", fixture.mode) if fixture.mode else ("Generic", f"{count} Channel")
    return element(
        "Fixture",
        leaves(Manufacturer="Generic", Model=model, Mode=mode, ID=index, Name=fixture.name),
        leaves(Universe=universes[universe], Address=address, Channels=count),
        leaves(CrossUniverse="True") if address + count > SLOTS else "",
    )


def _group(index: int, group: Group) -> str:
    heads = (leaf("Head", head, X=x, Y=y, Fixture=fixture) for (fixture, head), (x, y) in group.cells.items())
    size = element("Size", X=group.columns, Y=group.rows)
    return element("FixtureGroup", leaf("Name", group.name), size, *heads, ID=index)


def _rainbow(index: int, name: str, group: int) -> str:
    return element(
        "Function",
        element("Speed", FadeIn=0, FadeOut=0, Duration=40),
        leaf("Algorithm", "Gradient", Type="Script"),
        leaves(Direction="Forward", RunOrder="Loop", FixtureGroup=group),
        ID=index,
        Type="RGBMatrix",
        Name=name,
    )
