"""The workspace file (.qxw)."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from node.base.errors import Refused
from node.base.wording import TITLES, numbered
from node.tools.qlcplus.desk import virtual_console
from node.tools.qlcplus.fixtures import Fixture, Patch
from node.tools.qlcplus.groups import Group, groups
from node.tools.qlcplus.link import SLOTS, Link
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
    _check_size(link)
    patch = Patch(link, VERSIONS[version])
    grids = groups((each for each in link.outputs if not each.is_raw), patch)
    tests = [(f"Test {group.name}", index) for index, group in enumerate(grids) if group.is_top]
    summary = f"It sends {TITLES[link.protocol]} to {link.address}, on {numbered('universe', link.universes)}."
    warnings = _warnings(link, patch)
    note = f"For {link.plan.name} and QLC+ {version} or later. {summary} Switch to Operate mode, and press a button."

    root = Element("Workspace", xmlns="http://www.qlcplus.org/Workspace", CurrentWindow="VirtualConsole")
    _add_texts(SubElement(root, "Creator"), Name="Q Light Controller Plus", Version=version, Author="pixelnode")
    engine = SubElement(root, "Engine")
    SubElement(engine, "InputOutputMap").extend(_universe(link, *each) for each in link.universes.items())
    engine.extend(_fixture(*each) for each in enumerate(patch.fixtures))
    engine.extend(_group(*each) for each in enumerate(grids))
    engine.extend(_rainbow(index, *test) for index, test in enumerate(tests))
    root.append(virtual_console([note, *map(str, warnings)], [name for name, _ in tests], patch.faders))
    indent(root, space="")
    return Workspace(_PROLOGUE + tostring(root, encoding="utf-8"), summary, warnings)


def _check_size(link: Link) -> None:
    for count, most, noun in (
        (len(link.universes), MAX_UNIVERSES, "universes"),
        (sum(output.pixels for output in link.outputs), MAX_PIXELS, "pixels"),
    ):
        if count > most:
            remedy = "Export a copy of the settings with fewer outputs, each with its own start."
            raise Refused("too_large", f"The node has {count} {noun}, and a workspace takes {most}.", remedy)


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


def _universe(link: Link, number: int, index: int) -> Element:
    element = Element("Universe", Name=f"{TITLES[link.protocol]} {number}", ID=str(index))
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
