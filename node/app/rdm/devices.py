"""An output as RDM describes it, which is within one universe; and the changes of settings that move it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from node.settings.plan import OutputPlan, Plan
from node.settings.plan.addresses import Place
from node.settings.problems import KeyPath

Changes = list[tuple[KeyPath, object]]


@dataclass(frozen=True)
class Device:
    uid: int
    index: int  # of its output
    output: OutputPlan
    universe: int  # the first that it reads
    address: int  # its first slot there, from 1
    footprint: int  # from there to its last slot in that universe
    last_address: int  # the universe's packing

    @property
    def label(self) -> str:
        label = self.output.settings.rdm_label
        return self.output.name if label is None else label


def devices_of(plan: Plan, uids: Sequence[int]) -> Iterator[Device]:
    """The outputs of pixels that Art-Net reaches. A DMX output's slots belong to other fixtures."""
    for index, (output, uid) in enumerate(zip(plan.outputs, uids, strict=True)):
        parts = [part for positions in plan.reads[output.name] for part in plan.space.parts(positions)]
        numbers = [number for part in parts if (number := part.universe.artnet) is not None]
        if not output.is_raw and len(numbers) == len(parts):
            universe = min(numbers)
            own = [part for part in parts if part.universe.artnet == universe]
            start, stop = min(each.slots.start for each in own), max(each.slots.stop for each in own)
            yield Device(uid, index, output, universe, start + 1, stop - start, own[0].universe.size)


def moves(plan: Plan, shifts: Mapping[int, int]) -> Changes:
    """Moves some outputs, by their index, with all their strings. One that follows them is given the start it has."""
    changes: Changes = []
    for index, output in enumerate(plan.outputs):
        shift, first = shifts.get(index, 0), output.strings[0]
        if not first.settings.is_given and (shift or (shifts.get(index - 1) and not output.settings.is_given)):
            changes += _start(output.path, first.place, shift)
        for number, string in enumerate(output.strings if shift else ()):
            if string.settings.is_given:
                changes += _start((*output.path, "strings", number), string.place, shift)
    return changes


def _start(path: KeyPath, place: Place, shift: int) -> Changes:
    """In the terms that the place was given in, so that it goes on following that protocol's first universe."""
    if not place.protocol:
        return [((*path, "start_channel"), place.start + shift + 1)]
    universe, slot = divmod(place.start + shift, place.size)
    return [((*path, f"{place.protocol}_universe"), universe), ((*path, "address"), slot + 1)]
