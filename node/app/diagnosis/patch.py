"""Checks that what is sent lies over the channels that the outputs read."""

from collections.abc import Iterator
from itertools import pairwise

from node.app.diagnosis.fixes import first_channel_fix, size_fix, size_key
from node.app.diagnosis.pixel_type import pixel_type
from node.app.diagnosis.symptom import Symptom, named, sender, universes
from node.app.diagnosis.universes import misplaced_universes
from node.app.snapshot import Snapshot
from node.base.ranges import joined
from node.base.wording import TITLES, span
from node.settings.problems import Problem
from node.sources.network.senders import PacketStream, Sender


def universe_size(snapshot: Snapshot) -> Iterator[Symptom]:
    space = snapshot.plan.space
    for source in snapshot.live:
        if source.protocol != "ddp" and (found := _longer(snapshot, source) or _shorter(snapshot, source)):
            stream, packed = found
            size, key = len(stream.span), size_key(snapshot.plan, space.universes[space.indexes(stream.span).start])
            yield Symptom(
                "universe_size",
                f"{named(source)} seems to pack {packed} channels into a universe, where this node expects {size}. "
                "Pixels after the first universe are shifted.",
                f"Set {Problem(key, '', '').key} to {packed}, or the sender to {size}.",
                sender(source.protocol, source.address),
                size_fix(key, packed),
            )


def _longer(snapshot: Snapshot, source: Sender) -> tuple[PacketStream, int] | None:
    spill = snapshot.memory.spills.get(source)
    if not spill or (length := len(spill.stream.slots)) < spill.last_slot:
        return None
    return spill.stream, length if spill.last_slot > 510 else min(length, 510)


def _shorter(snapshot: Snapshot, source: Sender) -> tuple[PacketStream, int] | None:
    """Of its universes of one size, all but the last stop short at the same place, inside a run of pixels."""
    for size in {len(stream.span) for stream in source.streams.values() if stream.length < len(stream.span)}:
        streams = sorted((each for each in source.streams.values() if len(each.span) == size), key=lambda s: s.start)
        lengths = {stream.length for stream in streams[:-1]}
        runs_on = all(one.stop == two.start and one.start in snapshot.memory.run_on for one, two in pairwise(streams))
        if runs_on and len(lengths) == 1 and 0 < (length := lengths.pop()) < size:
            return streams[0], length
    return None


def coverage(snapshot: Snapshot) -> Iterator[Symptom]:
    """A wrong start is why universes are missing, so it is told alone. A flood's universes mean nothing."""
    if kinds := list(pixel_type(snapshot)):  # it explains channels that are too many or too few
        yield from kinds
        return
    found = [] if snapshot.is_flooded else [*misplaced_universes(snapshot), *_misplaced_ddp(snapshot)]
    yield from found
    if not any(each.fix for each in found):
        yield from _unfed_outputs(snapshot)


def _misplaced_ddp(snapshot: Snapshot) -> Iterator[Symptom]:
    blocks = {address: strays for (_, address), strays in snapshot.dropped("unpatched", "ddp").items()}
    base = snapshot.plan.settings.inputs.ddp.first_channel - 1
    for source in snapshot.live:
        if source.protocol == "ddp" and snapshot.is_settled(source):
            known = {each.number: each.slot_count for each in source.streams.values()}
            blocks[source.address] = known | blocks.get(source.address, {})
        elif source.protocol == "ddp" and any(each.shares for each in source.streams.values()):
            blocks.pop(source.address, None)
    plan = snapshot.plan

    def carries(channel: int) -> bool:
        runs = plan.space.runs(range(channel, channel + 1))
        return any(snapshot.carries(positions.start) for _, positions in runs)

    for address, lengths in blocks.items():
        who = sender("ddp", address)
        if not plan.channels:
            message = f"{who} reaches no output, as none of their universes has channel numbers."
            yield Symptom("ddp_offset", message, "Send sACN or Art-Net, or start an output by start_channel.", who)
            continue
        ours = range(plan.channels[0].start, plan.channels[-1].stop)
        start, stop = base + ours.start, base + ours.stop
        lowest, end = min(lengths), max(offset + length for offset, length in lengths.items())
        # One that ends where we do, or fits later outputs, has the right offsets and leaves something out.
        starts = (each.channels.start for each in plan.places if each.channels)
        fits = end == stop or (end < stop and lowest - base in starts)
        is_late = lowest > start and not fits and not carries(ours.start)
        if is_late or (lowest < start and not carries(ours.stop - 1)):
            fix = first_channel_fix(lowest - ours.start + 1)
            here = f"Set inputs.ddp.first_channel to {lowest - ours.start + 1}, or start" if fix else "Start"
            message = f"{who} starts at channel {lowest + 1}, but this node reads channels {span(start + 1, stop)}."
            yield Symptom("ddp_offset", message, f"{here} the sender at channel {start + 1}.", who, fix)
        elif lowest == start and end > stop:
            message = f"{who} sends up to channel {end}, but this node's outputs end at {stop}."
            yield Symptom("ddp_offset", message, "Give the outputs more pixels, or the sender fewer.", who)


def _unfed_outputs(snapshot: Snapshot) -> Iterator[Symptom]:
    feeding = [source for source in snapshot.live if any(each.shares for each in source.streams.values())]
    if not any(map(snapshot.is_settled, feeding)):
        return
    protocol = "ddp" if any(source.protocol == "ddp" for source in feeding) else feeding[0].protocol
    for output in snapshot.plan.outputs:
        if not (missing := snapshot.missing[output.name]):
            continue
        if snapshot.playback and missing == snapshot.plan.reads[output.name]:  # it is left to the node's own show
            continue
        if not (what := _in_senders_terms(snapshot, protocol, missing, feeding)):
            continue
        if snapshot.signal(output.name) == "none":
            message = f"Output {output.name} gets no signal, though the node does. It reads {what}."
            yield Symptom("no_signal", message, "Add that to the sender, or correct the output's start.", output.name)
        else:
            message = f"Every frame for output {output.name} lacks {what}, so part of it does not change."
            fewer = "slots" if output.is_raw else "pixels"
            remedy = f"Have the sender send that too, even when it is unchanged, or give the output fewer {fewer}."
            yield Symptom("universe_missing", message, remedy, output.name)


def _in_senders_terms(snapshot: Snapshot, protocol: str, missing: list[range], feeding: list[Sender]) -> str | None:
    """None if a wrong size of universe explains it."""
    space = snapshot.plan.space
    parts = [part for positions in missing for part in space.parts(positions)]
    if protocol == "ddp" and (runs := joined(filter(None, (part.channels for part in parts)))):
        first = snapshot.plan.settings.inputs.ddp.first_channel
        return "DDP channels " + ", ".join(span(first + each.start, first + each.stop - 1) for each in runs[:4])
    universe, slots = parts[0]
    if protocol == "ddp" or universe.number(protocol) is None:  # only its own protocol reaches it
        protocol = "sacn" if universe.sacn else "artnet"
    unfed = (
        space.universes[i].number(protocol) for each in missing for i in space.indexes(each) if i in snapshot.unfed
    )
    if numbers := {each for each in unfed if each is not None}:
        return f"{TITLES[protocol]} {universes(numbers)}"
    if any(_longer(snapshot, source) or _shorter(snapshot, source) for source in feeding if source.protocol != "ddp"):
        return None
    streams = snapshot.in_universe(space.indexes(missing[0]).start)
    is_released = any(each.is_released(snapshot.now) for each in streams)
    why = " (which its sender leaves to others, by a per-address priority of 0)" if is_released else ""
    addresses = span(slots.start + 1, slots.stop)
    return f"channels {addresses} of {TITLES[protocol]} universe {universe.number(protocol)}{why}"
