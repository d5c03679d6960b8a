"""All that a workspace patches: each node's universes, fixtures and groups, numbered on from the node before."""

from dataclasses import replace
from typing import NamedTuple

from node.base.wording import TITLES
from node.tools.qlcplus.fixtures import Fader, Fixture, Patch
from node.tools.qlcplus.groups import Group, groups, joined
from node.tools.qlcplus.link import SLOTS, Link
from outputs.findings import Finding


class Universe(NamedTuple):
    name: str
    link: Link
    number: int  # as the protocol counts


class Rig:
    def __init__(self) -> None:
        self.universes: list[Universe] = []
        self.fixtures: list[Fixture] = []
        self.faders: list[Fader] = []
        self.warnings: list[Finding] = []
        self._groups: list[list[Group]] = []  # by node

    def add(self, node_name: str | None, link: Link, patch: Patch, warnings: list[Finding]) -> None:
        """With a `node_name`, all that is the node's is called after it."""
        prefix = f"{node_name}: " if node_name else ""
        channels, fixtures = len(self.universes) * SLOTS, len(self.fixtures)

        def moved(fixture: Fixture) -> Fixture:
            place = range(channels + fixture.channels.start, channels + fixture.channels.stop)
            return replace(fixture, name=prefix + fixture.name, channels=place)

        def renumbered(group: Group) -> Group:
            cells = {(fixtures + fixture, head): cell for (fixture, head), cell in group.cells.items()}
            return replace(group, name=prefix + group.name, cells=cells)

        self.universes += (Universe(f"{prefix}{TITLES[link.protocol]} {each}", link, each) for each in link.universes)
        self.fixtures += map(moved, patch.fixtures)
        self.faders += (Fader(prefix + each.name, fixtures + each.fixture, each.level) for each in patch.faders)
        self.warnings += (replace(each, message=prefix + each.message) for each in warnings)
        self._groups.append(list(map(renumbered, groups((each for each in link.outputs if not each.is_raw), patch))))

    def all_groups(self) -> list[Group]:
        """Of several nodes, the first has the nodes below each other."""
        every = [group for of_node in self._groups for group in of_node]
        if len(self._groups) < 2:
            return every
        whole = joined("All nodes", (each for each in every if each.is_top), across=False)
        return [whole, *every] if whole.is_usable else every
