"""The workspace file (.qxw)."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from node.base.errors import Refused
from node.base.wording import TITLES, numbered
from node.tools.qlcplus.desk import virtual_console
from node.tools.qlcplus.fixtures import Fixture, Patch
from node.tools.qlcplus.groups import Group
from node.tools.qlcplus.link import SLOTS, Link
from node.tools.qlcplus.rig import Rig, Universe
from outputs.findings import Finding

VERSIONS = {"4.12": (4, 12), "4.13": (4, 13), "4.14": (4, 14), "5": (5, 0)}
OLDEST = "4.12"  # what is written for it suits the later ones too
MAX_UNIVERSES = 128
MAX_PIXELS = 100_000  # mirrors take no universes, but each has its group
_MOST_WARNINGS = 20
_PROLOGUE = b'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE Workspace>\n'


@dataclass(frozen=True)
class Workspace:
    content: bytes
    summary: str
    warnings: list[Finding]  # they are on its Virtual Console too


def workspace(link: Link, version: str = OLDEST) -> Workspace:
    return workspace_of([(link.plan.name, link)], version)


def workspace_of(links: Sequence[tuple[str, Link]], version: str, notes: Sequence[str] = ()) -> Workspace:
    """For one node or several, each with its name. Each gets universes of its own in QLC+."""
    check_size([link for _, link in links])
    rig = Rig()
    for name, link in links:
        patch = Patch(link, VERSIONS[version])
        rig.add(name if links[1:] else None, link, patch, _warnings(link, patch))
    grids = rig.all_groups()
    tests = [(f"Test {group.name}", index) for index, group in enumerate(grids) if group.is_top]
    summary = " ".join(
        f"It sends {TITLES[link.protocol]} to {link.address}, on {numbered('universe', link.universes)}."
        for _, link in links
    )
    names = ", ".join(name for name, _ in links)
    note = f"For {names} and QLC+ {version} or later. {summary} Switch to Operate mode, and press a button."

    root = Element("Workspace", xmlns="http://www.qlcplus.org/Workspace", CurrentWindow="VirtualConsole")
    _add_texts(SubElement(root, "Creator"), Name="Q Light Controller Plus", Version=version, Author="pixelnode")
    engine = SubElement(root, "Engine")
    SubElement(engine, "InputOutputMap").extend(_universe(*each) for each in enumerate(rig.universes))
    engine.extend(_fixture(*each) for each in enumerate(rig.fixtures))
    engine.extend(_group(*each) for each in enumerate(grids))
    engine.extend(_rainbow(index, *test) for index, test in enumerate(tests))
    root.append(virtual_console([note, *notes, *map(str, rig.warnings)], [name for name, _ in tests], rig.faders))
    indent(root, space="")
    return Workspace(_PROLOGUE + tostring(root, encoding="utf-8"), summary, rig.warnings)


def check_size(links: Sequence[Link]) -> None:
    for count, most, noun in (
        (sum(len(link.universes) for link in links), MAX_UNIVERSES, "universes"),
        (sum(output.pixels for link in links for output in link.outputs), MAX_PIXELS, "pixels"),
    ):
        if count > most:
            who = "With it, the nodes have" if links[1:] else "The node has"
            remedy = "Export a copy of the settings with fewer outputs, each with its own start."
            raise Refused("too_large", f"{who} {count} {noun}, and a workspace takes {most}.", remedy)


def _warnings(link: Link, patch: Patch) -> list[Finding]:
    warnings = list(link.warnings())
    if patch.faders:
        effect = (
            "dark" if link.plan.dimmer_place and link.channels(link.plan.dimmer_place) else "at their lowest current"
        )
        cause = f"QLC+ 4 sends its faders' levels only in Operate mode, so in Design mode the pixels are {effect}."
        warnings.append(Finding("faders", cause, "There, raise those channels in the Simple Desk."))
    if dmx := [each.name for each in link.outputs if each.is_raw]:
        cause = f"The node does not know the fixtures on its DMX outputs, such as {dmx[0]}, so they are plain dimmers."
        warnings.append(Finding("dmx_fixtures", cause, "In QLC+, delete those and add your own in that universe."))
    warnings += patch.warnings[:_MOST_WARNINGS]
    if more := len(patch.warnings[_MOST_WARNINGS:]):
        warnings.append(Finding("more", f"There are {more} more like these.", "Put these right, and export again."))
    return warnings


def _add_texts(parent: Element, **texts: object) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = str(text)


def _universe(index: int, universe: Universe) -> Element:
    name, link, number = universe
    element = Element("Universe", Name=name, ID=str(index))
    SubElement(SubElement(element, "Output", link.line), "PluginParameters", link.parameters(number))
    return element


def _fixture(index: int, fixture: Fixture) -> Element:
    universe, address = divmod(fixture.channels.start, SLOTS)
    element, count = Element("Fixture"), len(fixture.channels)
    model, mode = ("RGBPanel", fixture.mode) if fixture.mode else ("Generic", f"{count} Channel")
    _add_texts(element, Manufacturer="Generic", Model=model, Mode=mode, ID=index, Name=fixture.name)
    _add_texts(element, Universe=universe, Address=address, Channels=count)
    if address + count > SLOTS:
        _add_texts(element, CrossUniverse=True)
    return element


def _group(index: int, group: Group) -> Element:
    element = Element("FixtureGroup", ID=str(index))
    _add_texts(element, Name=group.name)
    SubElement(element, "Size", X=str(group.columns), Y=str(group.rows))
    for (fixture, head), (x, y) in group.cells.items():
        SubElement(element, "Head", X=str(x), Y=str(y), Fixture=str(fixture)).text = str(head)
    return element


def _rainbow(index: int, name: str, group: int) -> Element:
    element = Element("Function", ID=str(index), Type="RGBMatrix", Name=name)
    SubElement(element, "Speed", FadeIn="0", FadeOut="0", Duration="40")
    SubElement(element, "Algorithm", Type="Script").text = "Gradient"
    _add_texts(element, Direction="Forward", RunOrder="Loop", FixtureGroup=group)
    return element
