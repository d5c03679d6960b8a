"""Which strings hang on each port of each controller, in wiring order."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from node.settings.model import MAX_OUTPUTS
from node.settings.problems import quoted
from node.tools.xlights.folder.elements import Unclear
from node.tools.xlights.folder.models import MAX_STRINGS, Model
from node.tools.xlights.folder.networks import Controller
from node.tools.xlights.review_model import GivenPort

# These number their ports apart from the pixel ports, so they are on no chain.
_DMX = re.compile("dmx(512|-open|-pro)?|opendmx")
_NOT_PIXELS = re.compile(rf"{_DMX.pattern}|lor.*|renard|genericserial|pixelnet.*|pwm|.*matrix.*")


@dataclass(frozen=True)
class LeftOut:
    name: str
    reason: str
    is_fault: bool = True  # or else the show means it to have no pixels on a node


@dataclass(frozen=True)
class Link:
    """A model, or one string of a model, on a chain."""

    model: Model
    name: str
    port: int
    remote: int  # the smart receiver, if it is behind one
    first_channel: int | None
    channels: range | None
    fault: str


@dataclass
class Wiring:
    chains: dict[int, list[Link]] = field(default_factory=lambda: defaultdict(list))
    serial_ports: dict[int, list[Model]] = field(default_factory=dict)  # those for DMX
    left_out: list[LeftOut] = field(default_factory=list)
    portless: list[Model] = field(default_factory=list)  # of those, the pixels that lack nothing but a port


def wire(
    controllers: Sequence[Controller], models: Sequence[Model], given: Mapping[Model, GivenPort] = {}
) -> dict[Controller | None, Wiring]:
    """Under None is what belongs to no known controller. `given` has ports that the show lacks."""
    wirings: dict[Controller | None, Wiring] = {each: Wiring() for each in (*controllers, None)}
    owners, links = _Owners(controllers), 0
    for model in models:
        try:
            found, serial_port = list(_links(model, given.get(model))), _serial_port(model)
        except Unclear as unclear:  # of its connection, so not even its port is known
            wirings[owners.of(model, model.first_channel)].left_out.append(LeftOut(model.name, str(unclear)))
            continue
        if (links := links + len(found)) > MAX_STRINGS:
            raise Unclear(f"It has over {MAX_STRINGS} strings. Split the show.")
        if serial_port and (owner := owners.of(model, model.first_channel)):
            wirings[owner].serial_ports.setdefault(serial_port, []).append(model)
        elif not found:
            wiring, unwired = wirings[owners.of(model, model.first_channel)], _unwired(model)
            wiring.left_out.append(unwired)
            if unwired.is_fault and model.strings and model.shape and model.shape.node_channels in (3, 4, 5):
                wiring.portless.append(model)
        for link in found:
            if owner := owners.of(model, link.first_channel):
                wirings[owner].chains[link.port].append(link)
            else:
                reason = link.fault or f"No controller is sent its channel {link.first_channel}. Set its start again."
                caution = f"If it is wired on a port {link.port}, the strings after it there are out of place."
                wirings[None].left_out.append(LeftOut(link.name, f"{reason} {caution}"))
    for wiring in wirings.values():
        wiring.chains = {port: _in_order(chain, wiring.left_out) for port, chain in sorted(wiring.chains.items())}
    return wirings


class _Owners:
    def __init__(self, controllers: Sequence[Controller]) -> None:
        self._controllers = [each for each in controllers if each.channels]
        self._starts = [each.channels.start for each in self._controllers]
        self._named = {each.name: each for each in controllers}

    def of(self, model: Model, channel: int | None) -> Controller | None:
        """The one that is sent the channel, as xLights has it; failing that, the one that the model names."""
        at = bisect_right(self._starts, channel or 0) - 1
        if at >= 0 and channel in self._controllers[at].channels:
            return self._controllers[at]
        start = model.element.text("StartChannel")
        name = model.element.text("Controller") or (start[1:].rpartition(":")[0] if start.startswith("!") else "")
        if not name and channel is None and len(self._controllers) == 1:
            return self._controllers[0]
        return self._named.get(name.strip())


def _serial_port(model: Model) -> int:
    """0 if it is on none that speaks DMX."""
    if model.is_on_no_controller or not _DMX.fullmatch(model.connection.text("Protocol").lower()):
        return 0
    return model.connection.whole("Port", default=0, highest=MAX_OUTPUTS)


def _links(model: Model, given: GivenPort | None) -> Iterator[Link]:
    connection = model.connection
    if model.is_on_no_controller or _NOT_PIXELS.fullmatch(connection.text("Protocol").lower()):
        return
    if not (port := given.port if given else connection.whole("Port", default=0)):
        return
    count = model.ports_taken if not given or given.spreads else 1
    remote, fault = connection.whole("SmartRemote", default=0), model.fault
    if port + count - 1 > MAX_OUTPUTS:
        raise Unclear(f"It reaches port {port + count - 1}, and a node has {MAX_OUTPUTS}. Move it to lower ports.")
    is_cascade = remote and count > 1 and connection.whole("SRMaxCascade", default=1) > 1
    if is_cascade or connection.whole("ts", default=0) > 1:
        fault = fault or "Its strings branch at smart receivers, which a node has not. Give each string a port."
    if not model.strings:
        for index in range(count):
            yield Link(model, model.name, port + index, remote, model.first_channel, None, fault)
        return
    strings = _joined(model.strings) if count == 1 else model.strings
    for index, channels in enumerate(strings):
        if count == 1 and len(strings) > 1 and _has_wiring_keys(model):
            fault = fault or "Its parts have starts of their own, and its port settings span them. Split the model."
        name = model.name if len(strings) == 1 else f"{model.name}-str-{index + 1}"
        yield Link(model, name, port + (index if count > 1 else 0), remote, channels.start, channels, fault)


def _has_wiring_keys(model: Model) -> bool:
    keys = ("nullNodes", "endNullNodes", "Reverse", "ZigZag")
    return any(model.connection.text(key) not in ("", "0") for key in keys)


def _joined(strings: Sequence[range]) -> list[range]:
    """Arches on one port are one string, as far as their channels follow on."""
    runs: list[range] = []
    for each in sorted(strings, key=lambda channels: channels.start):
        if runs and runs[-1].stop == each.start:
            runs[-1] = range(runs[-1].start, each.stop)
        else:
            runs.append(each)
    return runs


def _unwired(model: Model) -> LeftOut:
    protocol = model.connection.text("Protocol")
    if model.is_on_no_controller:
        return LeftOut(model.name, "It is on no controller.", is_fault=False)
    if _NOT_PIXELS.fullmatch(protocol.lower()):
        return LeftOut(model.name, f"Its port is for {quoted(protocol)}, not for pixels.", is_fault=False)
    if shadowed := model.element.text("ShadowModelFor"):
        return LeftOut(model.name, f"It is a shadow of {quoted(shadowed)}, with no port of its own.", is_fault=False)
    if model.element.text("DisplayAs").lower().startswith(("dmx", "channel block", "image", "label")):
        return LeftOut(model.name, "It is no string of pixels, and has no port.", is_fault=False)
    return LeftOut(model.name, f"{model.fault} It has no port. Drag it to one in xLights' Visualiser.".lstrip())


def _in_order(chain: Sequence[Link], left_out: list[LeftOut]) -> list[Link]:
    """xLights takes a port's models to be wired in the order of their channels, and drops those that repeat some."""
    starts = {link.model.name: link.first_channel for link in chain if link.first_channel}

    def place(link: Link) -> tuple[object, ...]:
        if not link.first_channel:  # after the model that it is chained to; with none, it may well be the first
            return link.remote, starts.get(link.model.element.text("ModelChain").removeprefix(">"), 0), 1
        stop = link.channels.stop if link.channels else 0
        return link.remote, link.first_channel, 0, -stop, bool(link.model.element.text("ShadowModelFor"))

    kept: list[Link] = []
    for link in sorted(chain, key=place):
        last = kept[-1] if kept else None
        if last and link.remote != last.remote:
            reason = f"It is behind another smart receiver than {quoted(last.name)}. Give it a port of its own."
            left_out.append(LeftOut(link.name, reason))
        elif not (last and last.channels and link.channels and link.channels.start < last.channels.stop):
            kept.append(link)
        elif link.channels.stop <= last.channels.stop:
            reason = f"Its channels lie within those of {quoted(last.name)}, on the same port."
            left_out.append(LeftOut(link.name, reason, is_fault=False))
        else:
            fault = f"Its channels overlap those of {quoted(last.name)}, on the same port. Move one of the two."
            kept.append(replace(link, fault=fault))
    return kept
