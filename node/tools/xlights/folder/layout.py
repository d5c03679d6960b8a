"""The controllers of a show folder, and what is wired to each."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from node.base.errors import UserError
from node.tools.xlights.folder.elements import Element, Unclear, read_root
from node.tools.xlights.folder.models import Model, models_of
from node.tools.xlights.folder.networks import Controller, controllers_of
from node.tools.xlights.folder.ports import LeftOut, Wiring, wire
from node.tools.xlights.review_model import GivenPort

NETWORKS, LAYOUT = "xlights_networks.xml", "xlights_rgbeffects.xml"


@dataclass(frozen=True)
class Layout:
    wirings: dict[Controller, Wiring]
    homeless: list[LeftOut]  # the models of no known controller
    models: Sequence[Model]

    def with_ports(self, given: Mapping[Model, GivenPort]) -> "Layout":
        """As if the show had those models on those ports."""
        with _about(Path(LAYOUT)):
            return _wired(list(self.wirings), self.models, given)


def read_layout(folder: Path) -> Layout:
    if folder.name.lower() in (NETWORKS, LAYOUT):
        folder = folder.parent
    return layout_of(folder, partial(read_root, folder))


def layout_of(folder: Path, read: Callable[[str, str], Element]) -> Layout:
    """`read` takes a file's name and its root's tag. Errors name the files as if they were in `folder`."""
    with _about(folder / NETWORKS):
        controllers = controllers_of(read(NETWORKS, "Networks"))
        if not controllers:
            raise Unclear("It has no controllers. Add one in xLights, and save.")
    with _about(folder / LAYOUT):
        return _wired(controllers, models_of(read(LAYOUT, "xrgb"), controllers), {})


def _wired(controllers: Sequence[Controller], models: Sequence[Model], given: Mapping[Model, GivenPort]) -> Layout:
    wirings = wire(controllers, models, given)
    return Layout({each: wirings[each] for each in controllers}, wirings[None].left_out, models)


@contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except Unclear as unclear:
        raise UserError(f"{path}: {unclear}") from None
