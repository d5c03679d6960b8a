"""xlights_rgbeffects.xml: the models, each with the show's channels for its strings or the reason why not."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from node.settings.problems import quoted
from node.tools.xlights.folder.elements import Element, Unclear
from node.tools.xlights.folder.networks import Controller
from node.tools.xlights.folder.shapes import Shape, ports_taken, shape_of

MAX_MODELS = 10_000
MAX_STRINGS = 100_000

_START = re.compile(r"(?:(?P<mark>[!#<>@]?)(?P<within>[^:]+(?::[^:]+)?):)? *(?P<number>-?[0-9]{1,10})")


@dataclass(eq=False)
class Model:
    element: Element
    shape: Shape | None = None
    first_channel: int | None = None  # may be known without the shape
    strings: list[range] = field(default_factory=list)  # the show's channels; none if there is a fault
    fault: str = ""

    @property
    def name(self) -> str:
        return self.element.text("name")

    @property
    def ports_taken(self) -> int:
        return ports_taken(self.element)

    @property
    def is_on_no_controller(self) -> bool:
        return self.element.text("Controller").lower() == "no controller"

    @property
    def connection(self) -> Element:
        if found := self.element.each("ControllerConnection"):
            return found[0]
        # In old files it is one attribute: protocol:port:key=value…
        protocol, port, *rest = [*self.element.text("ControllerConnection").split(":"), ""]
        pairs = (each.partition("=") for each in rest)
        return Element("", {"protocol": protocol, "port": port} | {key.lower(): value for key, _, value in pairs})


class _Waits(Exception):
    """A start channel refers to a model that is not worked out yet."""


def models_of(root: Element, controllers: Sequence[Controller]) -> list[Model]:
    """Groups and submodels have no channels of their own."""
    elements = [model for models in root.each("models") for model in models.each("model")]
    models = [Model(each) for each in elements if each.text("DisplayAs").lower() != "modelgroup"]
    if len(models) > MAX_MODELS:
        raise Unclear(f"It has over {MAX_MODELS} models. Split the show.")
    strings = 0
    for model in models:
        try:
            model.shape = shape_of(model.element)
            strings += len(model.shape.strings)
        except Unclear as unclear:
            model.fault = str(unclear)
        if strings > MAX_STRINGS:
            raise Unclear(f"It has over {MAX_STRINGS} strings. Split the show.")
    _Starts(models, controllers).resolve()
    return models


class _Starts:
    def __init__(self, models: Sequence[Model], controllers: Sequence[Controller]) -> None:
        self._models = {model.name: model for model in models}
        self._name_counts = Counter(model.name for model in models)
        self._unresolved = dict.fromkeys(models)
        self._networks = [network for controller in controllers for network in controller.networks]
        self._named: dict[str, list[range]] = defaultdict(list)
        self._universes: dict[tuple[str, int], list[range]] = defaultdict(list)
        for controller in controllers:
            for name, channels in _names(controller):
                self._named[name].append(channels)
        for network in self._networks:
            for address in {"", network.address.lower()}:
                self._universes[address, network.universe].append(network.channels)

    def resolve(self) -> None:
        """With a stack of our own, as a chain may be thousands of models long."""
        for first in list(self._unresolved):
            waiting = {first: None} if first in self._unresolved else {}
            while waiting:
                model = next(reversed(waiting))
                try:
                    self._place(model)
                except _Waits as waits:
                    if (other := waits.args[0]) not in waiting:
                        waiting[other] = None
                        continue
                    cause = f"Its start channel leads through {quoted(other.name)} back to itself."
                    model.fault = f"{cause} Give one model of the circle a start of its own."
                except Unclear as unclear:
                    model.fault = str(unclear)
                del waiting[model], self._unresolved[model]

    def _place(self, model: Model) -> None:
        element, shape = model.element, model.shape
        if model.is_on_no_controller:
            raise Unclear("It is on no controller.")
        if not (shape and shape.own_starts and element.is_on("Advanced") and len(shape.strings) > 1):
            model.first_channel = first = self._channel(element, "StartChannel")
            starts = [first + nodes.start * shape.node_channels for nodes in shape.strings] if shape else []
        else:
            starts = self._own_starts(model, shape)
            model.first_channel = min(starts)
        if shape:
            sizes = [(nodes.stop - nodes.start) * shape.node_channels for nodes in shape.strings]
            model.strings = [range(start, start + size) for start, size in zip(starts, sizes, strict=True)]
            # xLights draws a custom model from its lowest start on, whatever the other strings' starts say.
            if element.text("DisplayAs").lower() == "custom" and not _is_unbroken(model.strings):
                model.strings = []
                raise Unclear("Its strings' start channels and start nodes disagree. Switch off Indiv Start Chans.")

    def _own_starts(self, model: Model, shape: Shape) -> list[int]:
        starts: list[int] = []
        for number in range(1, len(shape.strings) + 1):
            starts.append(self._channel(model.element, f"String{number}", (model, starts[0]) if starts else None))
        return starts

    def _channel(self, element: Element, key: str, itself: tuple[Model, int] | None = None) -> int:
        """`itself` is the model and its first string's start, which its later strings may refer to."""
        written = element.text(key)
        about = f"Its {'start channel' if key == 'StartChannel' else key}, {quoted(written)},"
        if not (match := _START.fullmatch(written[:1000])):
            raise Unclear(f"{about} is in no notation that xLights has. Set it again.")
        mark, within, number = match["mark"], (match["within"] or "").strip(), int(match["number"])
        try:
            if mark == "@" and itself and within == itself[0].name:
                before = itself[1] - 1
            else:
                before = self._channel_before(mark, within) if within else 0
        except Unclear as unclear:
            raise Unclear(f"{about} {unclear}") from None
        if before + number < 1:
            raise Unclear(f"{about} lies before channel 1. Set it again.")
        return before + number

    def _channel_before(self, mark: str, within: str) -> int:
        """The channel that a notation's number counts on from."""
        if mark == "!":
            return _only(self._named.get(within, []), "controller", "Give each its own name.")
        if mark == "#":
            address, _, universe = within.lower().rpartition(":")
            found = self._universes.get((address.strip(), _natural(universe)), []) if _natural(universe) >= 0 else []
            return _only(found, "universe", "Write it as #address:universe:channel.")
        if not mark:  # the oldest notation counts the rows of the networks file
            row = _natural(within)
            is_old = row > 0 and all(network.is_old for network in self._networks[:row])
            return _only([each.channels for each in self._networks[row - 1 : row] if is_old], "output", "")
        if self._name_counts[within] != 1:
            how_many = "more than one model" if within in self._models else "no model of this show"
            raise Unclear(f"names {how_many}. Set it again.")
        other = self._models[within]
        if other in self._unresolved:
            raise _Waits(other)
        if mark == "@" and other.first_channel:
            return other.first_channel - 1
        if not other.strings:
            raise Unclear("refers to a model whose channels are not known. Put that one right first.")
        return max(channels.stop for channels in other.strings) - 1


def _names(controller: Controller) -> Iterator[tuple[str, range]]:
    """In an old file, each row's description is a name too."""
    if controller.networks:
        yield controller.name, controller.channels
    seen = {controller.name, ""}
    for network in controller.networks:
        if network.is_old and (name := network.element.text("Description")) not in seen:
            seen.add(name)
            yield name, network.channels


def _only(found: Sequence[range], noun: str, remedy: str) -> int:
    if len(found) != 1:
        missing = f"names no {noun} of this show. Set it again."
        raise Unclear(f"names more than one {noun}. {remedy}" if found else missing)
    return found[0].start - 1


def _natural(text: str) -> int:
    return int(text) if re.fullmatch(" *[0-9]{1,9} *", text) else -1


def _is_unbroken(strings: Sequence[range]) -> bool:
    ordered = sorted(strings, key=lambda channels: channels.start)
    return all(one.stop == other.start for one, other in pairwise(ordered))
