"""Checks that no sender is ignored in silence. Universes that no output reads are `patch`'s to tell."""

from collections import defaultdict
from collections.abc import Iterator

from node.app.diagnosis.symptom import Change, Fix, Symptom, named, sender, universes
from node.app.snapshot import PATIENCE_S, Snapshot
from node.sources.network.drops import Tally
from protocols import ddp

_LASTING_S = 2.0


def ignored(snapshot: Snapshot) -> Iterator[Symptom]:
    shown = {(source.protocol, source.address) for source in snapshot.live}
    for (protocol, address, reason), tallies in _lasting(snapshot).items():
        who, number, reject = sender(protocol, address), min(tallies), next(iter(tallies.values())).reject
        # Beside its levels, a sender may well send what is not for us. So may anyone, while we lack nothing.
        is_all_it_sends = (protocol, address) not in shown
        if reject and (reason == "malformed" or (is_all_it_sends and snapshot.unfed)):
            yield _dropped(who, reason, f"because {reject.cause}", reject.remedy)
        elif reason == "start_code" and is_all_it_sends:
            yield _dropped(who, reason, f"because their start code is {number:#04x}", "Have it send start code 0.")
        elif reason == "no_levels":
            cause = f"because it sends priorities (start code 0xDD) for {universes(set(tallies))}, and no levels"
            yield _dropped(who, reason, cause, "Have it send start code 0 too.")
        elif reason == "terminated":
            cause = f"because they mark {universes(set(tallies))} as terminated"
            yield _dropped(who, reason, cause, "Switch its output on, or clear Stream_Terminated in its options.")
        elif reason == "third_sender":
            cause = f"because two other senders have {universes(set(tallies))}, and Art-Net merges only two"
            yield _dropped(who, reason, cause, "Stop one of those, or send sACN.")
        elif reason == "merge_cancelled":
            cause = f"because another console has cancelled the merge on {universes(set(tallies))}"
            yield _dropped(who, reason, cause, "Stop that console.")
        elif reason == "destination" and is_all_it_sends:
            fix = Fix(f"Take DDP destination {number}", (Change(("inputs", "ddp", "destination"), number),))
            remedy = f"Set inputs.ddp.destination to {number}, or the sender's destination to {ddp.DISPLAY}."
            yield _dropped(who, reason, f"because their destination ID is {number}", remedy, fix)


def unused_sync(snapshot: Snapshot) -> Iterator[Symptom]:
    for (protocol, address, reason), tallies in _lasting(snapshot).items():
        if reason != "unused_sync":
            continue
        sources = (each for each in snapshot.live if (each.protocol, each.address) == (protocol, address))
        if source := next((each for each in sources if not any(g.synced for g in each.groups.values())), None):
            number = min(tallies)
            message = f"{named(source)} sends sync on universe {number}, but its data does not wait for that sync."
            fix = Fix(f"Wait for sync on universe {number}", (Change(("inputs", "sacn", "sync_universe"), number),))
            remedy = f"Set inputs.sacn.sync_universe to {number}, so that all nodes change together."
            yield Symptom("sync_unused", message, remedy, sender(protocol, address), fix)


def _dropped(who: str, reason: str, cause: str, remedy: str, fix: Fix | None = None) -> Symptom:
    return Symptom("packets_dropped", f"Packets of {who} are dropped, {cause}.", remedy, f"{who} {reason}", fix)


def _lasting(snapshot: Snapshot) -> dict[tuple[str, str, str], dict[int, Tally]]:
    """By protocol, address and reason, then by number: what has been dropped for seconds, and still is."""
    lasting, now = defaultdict[tuple[str, str, str], dict[int, Tally]](dict), snapshot.now
    for drop, tally in snapshot.drops_since(max(now - max(PATIENCE_S.values()), snapshot.memory.since_s)).items():
        if now - tally.last_s < PATIENCE_S[drop.protocol] and tally.last_s - tally.since_s >= _LASTING_S:
            lasting[drop.protocol, drop.address, drop.reason][drop.number or 0] = tally
    return lasting
