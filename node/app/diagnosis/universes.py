"""Checks that a sender's universes are the ones that the outputs read."""

from collections import defaultdict
from collections.abc import Iterator

from node.app.diagnosis.fixes import shift_fix
from node.app.diagnosis.symptom import Symptom, sender, universes
from node.app.snapshot import Snapshot
from node.base.wording import TITLES


def misplaced_universes(snapshot: Snapshot) -> Iterator[Symptom]:
    # Art-Net is broadcast, and sACN's lists go to everyone. So neither is a concern while our universes are all fed.
    strays = snapshot.dropped("unpatched", "sacn", *["artnet"] * bool(snapshot.unfed))
    sent = defaultdict(set, {who: set(numbers) for who, numbers in strays.items()})
    by_multicast, listed = set(), snapshot.sacn_listings if snapshot.unfed else {}
    for address, numbers in listed.items():
        sent["sacn", address] |= numbers
    for source in snapshot.live if snapshot.unfed else ():
        if source.protocol != "ddp":
            sent[source.protocol, source.address].update(each.number for each in source.streams.values())
            if all(each.by_multicast for each in source.streams.values()) and source.address not in listed:
                by_multicast.add((source.protocol, source.address))
    starting = {(source.protocol, source.address) for source in snapshot.live if not snapshot.is_settled(source)}
    for who in sorted(sent.keys() - starting):
        if sent[who] <= set(snapshot.plan.universes(who[0])) and who in by_multicast:
            yield from _one_unheard(snapshot, sender(*who), sent[who])
        elif sent[who]:
            yield from _compared(snapshot, who[0], sender(*who), sent[who])


def _compared(snapshot: Snapshot, protocol: str, who: str, sent: set[int]) -> Iterator[Symptom]:
    first, ours = (
        getattr(snapshot.plan.settings.inputs, protocol).first_universe,
        set(snapshot.plan.universes(protocol)),
    )
    stray, shift = sent - ours, _shift(sent, ours) if snapshot.unfed_of(protocol) else 0
    readers = snapshot.other_readers if stray and shift else {}
    if theirs := {number for number in stray if (protocol, number) in readers}:
        name = readers[protocol, min(theirs)]
        message = f"{who} sends {universes(theirs)} for node {name}. This node reads {universes(ours)}."
        yield Symptom("unpatched_universes", message, "Add this node's universes to the sender.", who)
        return
    fix = shift_fix(snapshot.plan, protocol, shift) if shift else None
    if fix and protocol == "artnet" and abs(shift) == 1 and (stray or (min(ours) == 0 and max(sent) < max(ours))):
        message = (
            f"{who} starts at universe {min(sent)}, and this node at {min(ours)}: "
            "some programs count Art-Net universes from 0 and others from 1."
        ) + (f" No output reads {universes(stray)}." if stray else "")
        remedy = f"Set inputs.artnet.first_universe to {first + shift}, or start the sender at {min(ours)}."
        yield Symptom("artnet_off_by_one", message, remedy, who, fix)
    elif stray:
        read = universes(ours) if ours else f"none by {TITLES[protocol]}"
        message = f"{who} sends {universes(stray)}, which no output reads. This node reads {read}."
        message += " The sender seems to be off by one." * (abs(shift) == 1)
        here = f"set inputs.{protocol}.first_universe to {first + shift}" if fix else "change the outputs to match"
        yield Symptom("unpatched_universes", message, f"Correct the sender's universes, or {here}.", who, fix)


def _one_unheard(snapshot: Snapshot, who: str, heard: set[int]) -> Iterator[Symptom]:
    """Multicast on a universe that we do not read never arrives, so a sender that is one off just lacks an end."""
    ours, first = snapshot.plan.universes("sacn"), snapshot.plan.settings.inputs.sacn.first_universe
    for shift, end, rest in ((1, ours[0], ours[1:]), (-1, ours[-1], ours[:-1])):
        if heard == set(rest) and end in snapshot.unfed_of("sacn") and (fix := shift_fix(snapshot.plan, "sacn", shift)):
            message = (
                f"{who} multicasts {universes(heard)}, but not {end}. It may be off by one: "
                f"multicast on universe {ours[-1] + 1 if shift > 0 else ours[0] - 1} would not be heard here."
            )
            remedy = f"Start the sender at universe {ours[0]}, or set inputs.sacn.first_universe to {first + shift}."
            # A sender that ends early has more often too few pixels, so that gets no button.
            yield Symptom("sacn_off_by_one", message, remedy, who, fix if shift > 0 else None)


def _shift(sent: set[int], ours: set[int]) -> int:
    """How far to move our universes so that they fit the sender's; 0 if that would be a guess."""
    shift = min(sent) - min(ours)
    hits = [each + shift in sent for each in sorted(ours)]
    is_better = hits == sorted(hits, reverse=True) and sum(hits) >= len(sent & ours)
    # A sender of more universes than ours feeds other nodes too, and its first need not be meant for us.
    return shift if is_better and (abs(shift) == 1 or sum(hits) == len(sent)) else 0
