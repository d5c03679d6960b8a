"""Puts imported strings in props, which have the shapes of their models."""

from collections.abc import Iterator

from pydantic import ValidationError

from node.settings.document import Document
from node.settings.output_model import MAX_PROP_PIXELS
from node.settings.plan.geometry.props import MAX_DISPLAY_PIXELS
from node.settings.problems import quoted
from node.settings.shape_model import MAX_PROPS, PropSettings
from node.tools.xlights.folder.elements import Unclear
from node.tools.xlights.folder.models import Model
from node.tools.xlights.folder.outlines import outline_of
from node.tools.xlights.folder.ports import Link
from node.tools.xlights.strings import fit_name

_MOST_NAMED = 5


class Props:
    """`add` each string, and `write` when the outputs have them. A model that is unclear costs only its shape."""

    def __init__(self) -> None:
        self._tables: dict[Model, Document | None] = {}
        self._names: set[str] = set()
        self._own_pixels: dict[str, int] = {}
        self._pixels = 0
        self._stand_ins: list[str] = []
        self._shapeless: list[str] = []

    def add(self, link: Link, string: Document) -> None:
        model = link.model
        if model not in self._tables:
            self._tables[model] = self._table(model)
        if (prop := self._tables[model]) and model.shape and link.channels:
            string["prop"] = prop["name"]
            first, count = _first_pixel(link), len(link.channels) // model.shape.node_channels
            self._own_pixels[prop["name"]] = max(self._own_pixels.get(prop["name"], 0), first + count)
            if count < prop["pixels"]:
                string["prop_start"] = first + 1

    def write(self, document: Document) -> None:
        """In place of those of the same names, and of those that have no string left."""
        new = [each for each in self._tables.values() if each]
        for prop in new:
            if prop["pixels"] == self._own_pixels[prop["name"]]:
                del prop["pixels"]
        used = {str(each.get("prop")) for output in document["outputs"] for each in output.get("strings", [output])}
        kept = [each for each in document.pop("props", ()) if str(each["name"]) in used - self._names]
        if kept or new:
            document["props"] = kept + new

    @property
    def notes(self) -> Iterator[str]:
        for names, fate in (
            (self._stand_ins, "The preview has a line or a grid in place of the real shape of"),
            (self._shapeless, "The preview has no shape, as the layout is unclear or too large, for"),
        ):
            if names:
                more = f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
                yield f"{fate} {', '.join(map(quoted, names[:_MOST_NAMED]))}{more}. Choose one under Arrange."

    def _table(self, model: Model) -> Document | None:
        if not (model.shape and model.element.text("WorldPosX")):  # before 2019 a layout had other units
            return None
        pixels, name = sum(map(len, model.shape.strings)), fit_name(model.name, self._names)
        try:
            if pixels > min(MAX_PROP_PIXELS, MAX_DISPLAY_PIXELS - self._pixels) or len(self._names) == MAX_PROPS:
                raise Unclear
            keys, is_real = outline_of(model.element, pixels)
            PropSettings.model_validate(table := {"name": name, **keys, "pixels": pixels})
        except (Unclear, ValidationError):
            self._shapeless.append(model.name)
            return None
        self._stand_ins += [] if is_real else [model.name]
        self._names.add(name)
        self._pixels += pixels
        return table


def _first_pixel(link: Link) -> int:
    """Of the model's, from 0."""
    model, element = link.model, link.model.element
    assert model.shape
    assert link.channels
    strings = model.shape.strings
    index = next(index for index, each in enumerate(model.strings) if each.start == link.channels.start)
    first = sum(len(each) for each in strings if each.start < strings[index].start)
    # Each string of a line runs back by itself, and the first is still at the line's start.
    if element.text("DisplayAs").lower() == "single line" and element.text("Dir").upper() == "R":
        return sum(map(len, strings)) - first - len(strings[index])
    return first
