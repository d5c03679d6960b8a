"""The controllers of a show folder, and what is wired to each."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from node.base.errors import UserError
from node.tools.xlights.folder.elements import Unclear, read_root
from node.tools.xlights.folder.models import models_of
from node.tools.xlights.folder.networks import Controller, controllers_of
from node.tools.xlights.folder.ports import LeftOut, Wiring, wire

NETWORKS, LAYOUT = "xlights_networks.xml", "xlights_rgbeffects.xml"


@dataclass(frozen=True)
class Layout:
    wirings: dict[Controller, Wiring]
    homeless: list[LeftOut]  # the models of no known controller


def read_layout(folder: Path) -> Layout:
    if folder.name.lower() in (NETWORKS, LAYOUT):
        folder = folder.parent
    with _about(folder / NETWORKS):
        controllers = controllers_of(read_root(folder, NETWORKS, "Networks"))
        if not controllers:
            raise Unclear("It has no controllers. Add one in xLights, and save.")
    with _about(folder / LAYOUT):
        wirings = wire(controllers, models_of(read_root(folder, LAYOUT, "xrgb"), controllers))
    return Layout({each: wirings[each] for each in controllers}, wirings[None].left_out)


@contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except Unclear as unclear:
        raise UserError(f"{path}: {unclear}") from None
