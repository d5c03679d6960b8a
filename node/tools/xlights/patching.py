"""Turns ports into outputs, for uploads and imports. xLights owns the strings and their numbering, and nothing else."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from node.settings.document import Document
from node.settings.model import InputSettings
from node.settings.output_model import PATCH_KEYS, Start
from node.settings.plan import OutputPlan, Plan
from node.settings.plan.addresses import Numbering, Place, place_of
from node.settings.plan.strings import plan_strings
from node.settings.problems import Problems, quoted
from node.tools.xlights.claims import Claims
from node.tools.xlights.feed import Feed, Packing, Unfit
from node.tools.xlights.in_show import InShow
from node.tools.xlights.props import keep_props
from node.tools.xlights.strings import Fitted, Port
from protocols import UNIVERSES

_START_KEYS = list(Start.model_fields)
_MOST_CONTROL_CHANNELS = 4
_PACKING = "channels_per_universe"
_GIVE_WAY = (*PATCH_KEYS, _PACKING)  # an output's, to its strings


class Patching:
    """Edits `document`, the settings of `plan` or of a new node. `add` each string, and then `write`."""

    def __init__(self, feed: Feed, document: Document, plan: Plan | None) -> None:
        self._feed, self._document, self._plan = feed, document, plan
        self._packing, self._claims = Packing(feed), Claims()
        self._inputs = plan.settings.inputs if plan else InputSettings()
        self._numbering = Numbering.of(self._inputs)
        self._ports: dict[int, Port] = {}
        self.in_show = InShow(feed, document)
        self.notes = self.in_show.notes

    def add(self, port: Port, fitted: Fitted) -> None:
        """If it raises Unfit, all is as it was."""
        self._packing.add(port.number, fitted.channels)
        self._ports.setdefault(port.number, port).strings.append(fitted)

    @property
    def unused(self) -> list[OutputPlan]:
        used = {id(port.table) for port in self._ports.values()}
        return [each for each in (self._plan.outputs if self._plan else ()) if id(self._table(each)) not in used]

    @property
    def stays_by_universe(self) -> bool:
        """Whether an unused output or a control is given by a universe of the feed's protocol."""
        staying: list[Start] = [start for _, start, _ in self._controls()]
        for output in self.unused:
            staying += [output.settings, *output.settings.strings]
        return any(getattr(each, f"{self._feed.protocol}_universe", None) is not None for each in staying)

    def write(self, *, keeps_first_universe: bool = False, moves_aside: bool = False) -> dict[str, Place]:
        """An unused output stays where it is, for another sender's sake. Returns those that had to move, by name.

        That is one whose universes the models pack otherwise, or with `moves_aside` one that would show a model.
        """
        self._numbering = self._packing.numbering(self._numbering, keeps_first_universe)
        self._write_inputs()
        self.in_show.begin(self._ports.values(), self._numbering)
        keep_props(self._ports.values())
        for port in self._ports.values():
            self._write_strings(port)
        in_the_way = [each for each in self.unused if not self._keep(each, moves_aside)]
        self._claim_controls()
        return {each.name: self._move(each, keeps_first_universe) for each in in_the_way}

    def _write_inputs(self) -> None:
        """The feed's protocol is switched on and numbered. The others go on as they are."""
        protocol, table = self._feed.protocol, self._document.setdefault("inputs", {})
        before = getattr(self._inputs, protocol)
        if protocol == "ddp":
            key, first = "first_channel", self._feed.first_channel
        else:
            key, first = "first_universe", self._numbering.first(protocol)
            if not self._plan or self._numbering.size != self._inputs.channels_per_universe:
                table[_PACKING] = self._numbering.size
        if not self._plan or first != getattr(before, key):
            table.setdefault(protocol, {})[key] = first
        if not before.enabled:
            table.setdefault(protocol, {})["enabled"] = True

    def _write_strings(self, port: Port) -> None:
        size, tables = self._packing.of(port.number, self._numbering), []
        places = [self._feed.place(each.channels, self._numbering, size) for each in port.strings]
        self.in_show.write(port, places)
        if port.is_serial:
            self._write_slots(port.table, places[0])
            return
        for (_, table, _), place in zip(port.strings, places, strict=True):
            self._claims.add(place, table["name"])
            tables.append(
                {"name": table["name"], "pixels": table["pixels"], **_start_keys(_by_channel(place)), **table}
            )
        for key in _GIVE_WAY:
            port.table.pop(key, None)
        if size != self._numbering.size:
            port.table[_PACKING] = size
        port.table["strings"] = tables

    def _write_slots(self, table: Document, place: Place) -> None:
        self._claims.add(place, table["name"])
        for key in _GIVE_WAY:
            table.pop(key, None)
        table |= {**_start_keys(_by_channel(place)), "slots": place.count}
        if place.size != self._numbering.size:
            table[_PACKING] = place.size
        if place.count > place.size and not place.start % place.size:
            self.notes.append(
                f"Output {quoted(table['name'])} reads one universe, so its slots past {place.size} are not fed. "
                f"In xLights, send it by E1.31 or Art-Net, in a universe of {place.count} channels or more."
            )

    def _controls(self) -> Iterator[tuple[str, Start, int]]:
        if self._plan:
            yield "the master dimmer", self._plan.settings.dimmer, 1
            yield "the scene channel", self._plan.settings.scene_channel, 1
            for output in self._plan.outputs:
                if output.settings.current_channels:
                    yield f"the LED current of {output.name}", output.settings.current_channels, output.chip.colours

    def _claim_controls(self) -> None:
        for control, start, count in self._controls():
            named = ((each, number) for each in UNIVERSES if (number := getattr(start, f"{each}_universe")) is not None)
            size = next((self._claims.size(*each) for each in named), None) or self._numbering.size
            if place := place_of(start, self._numbering, size, (), Problems()):
                if model := self._claims.owner(place := place.taking(count)):
                    cause = f"{quoted(model)} would cover {place.beginning}, which sets {control}."
                    raise Unfit(cause, "Move that channel in the node's settings, or the model in xLights.")
                self._claims.add(place.taking(_MOST_CONTROL_CHANNELS))

    def _keep(self, output: OutputPlan, moves_aside: bool) -> bool:
        """Stops it following the output before, and says whether it can stay."""
        table, first, places = self._table(output), output.strings[0], self._renumbered(output)
        if any(self._claims.packs_otherwise(each) or (moves_aside and self._claims.owner(each)) for each in places):
            self._claims.end = max(self._claims.end, *(each.channels.stop if each.channels else 0 for each in places))
            return False
        if not (output.settings.is_given or first.settings.is_given):
            table |= _start_keys(first.place)
        if places[0].size != self._numbering.size:
            table[_PACKING] = places[0].size
        for each in places:
            self._claims.add(each)
        return True

    def _renumbered(self, output: OutputPlan) -> Sequence[Place]:
        """One that is given by universe keeps its packing too, if another would shift its pixels."""
        old, numbering = [each.place for each in output.strings], self._numbering
        first, size = old[0], output.settings.channels_per_universe or numbering.size
        start = first.numbers[0] * size + first.start % first.size if first.protocol else first.start
        follows = Place(numbering, first.protocol, size, start)
        if output.is_raw:
            return [replace(output.strings[0], start=follows).place]
        strings = plan_strings(((each.settings, ()) for each in output.strings), output.chip, follows, Problems())
        new = [each.place for each in strings]
        if all(each.protocol for each in old) and list(map(_slots, old)) != list(map(_slots, new)):
            return [replace(each, numbering=numbering) for each in old]
        return new

    def _move(self, output: OutputPlan, by_universe: bool) -> Place:
        """To free universes behind the last channel that was ever read, so that no old picture is left in them."""
        assert self._plan
        numbering, table = self._numbering, self._table(output)
        size = output.settings.channels_per_universe or numbering.size
        protocol = self._feed.protocol if by_universe else None
        if size != numbering.size:
            protocol = output.strings[0].place.protocol or "sacn"
        end = max([self._claims.end, *(each.stop for each in self._plan.channels)])
        universe = numbering.first(protocol) - (-end // numbering.size)
        place = Place(numbering, protocol, size, universe * size, output.channel_count)
        while self._claims.packs_otherwise(place) or self._claims.owner(place):
            place = replace(place, start=place.start + size)
        self._claims.add(place, output.name)
        for each in (table, *table.get("strings", ())):
            for key in _START_KEYS:
                each.pop(key, None)
        table |= _start_keys(place)
        return place

    def _table(self, output: OutputPlan) -> Document:
        table: Document = self._document["outputs"][output.path[1]]
        return table


def _slots(place: Place) -> list[tuple[int, range]]:
    return [(number, part.slots) for number, part in zip(place.numbers, place.parts(), strict=True)]


def _by_channel(place: Place) -> Place:
    """The same place, given by its channel number if every protocol reaches it."""
    if place.channels and all(map(place.is_reached_by, UNIVERSES)):
        return replace(place, protocol=None, start=place.channels.start)
    return place


def _start_keys(place: Place) -> Document:
    if not place.protocol:
        return {"start_channel": place.start + 1}
    universe, slot = divmod(place.start, place.size)
    return {f"{place.protocol}_universe": universe, **({"address": slot + 1} if slot else {})}
