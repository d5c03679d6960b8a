"""Checks what a DDP sender says its pixels are against what the strings take."""

from collections.abc import Iterator

from node.app.diagnosis.symptom import Symptom, named, sender
from node.app.snapshot import Snapshot
from node.base.ranges import overlap
from protocols import ddp

_WORDS = {"rgb": "RGB", "rgbw": "RGBW", "rgb16": "16-bit RGB", "rgbw16": "16-bit RGBW"}
_WORDS |= {"rgbww": "RGBWW", "rgbww16": "16-bit RGBWW"}


def pixel_type(snapshot: Snapshot) -> Iterator[Symptom]:
    plan = snapshot.plan
    for source in (each for each in snapshot.live if each.protocol == "ddp"):
        streams = source.streams.values()
        kinds = {ddp.PIXEL_TYPES.get(each.envelope[ddp.TYPE_AT]) for each in streams}
        if len(kinds) > 1 or not (kind := kinds.pop()):
            continue
        first = plan.settings.inputs.ddp.first_channel - 1
        sent = range(min(s.number for s in streams) - first, max(s.number + s.slot_count for s in streams) - first)
        reached = [
            (output, string)
            for output in plan.outputs
            for string in output.strings
            if not string.is_raw and string.place.channels and overlap(string.place.channels, sent)
        ]
        if not reached or any(string.input == kind for _, string in reached):
            continue
        # Many senders say RGB whatever they send, so that counts only if the length fits too.
        if kind == "rgb" and len(sent) != sum(3 * each.place.count // each.pixel_channels for _, each in reached):
            continue
        output, string = reached[0]
        theirs, ours = _WORDS[kind], _WORDS[string.input]
        has_white = "w" not in kind or output.chip.colours > 3
        here = f'set input = "{kind}" on that output' if has_white else "choose an RGBW chip if the pixels have white"
        yield Symptom(
            "pixel_type",
            f"{named(source)} sends {theirs} pixels, but output {output.name} takes {ours}, so colours are shifted.",
            f"Set the sender to {ours}, or {here}.",
            sender("ddp", source.address),
        )
