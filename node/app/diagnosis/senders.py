"""Checks on the senders, and on the network between them and us."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from node.app.diagnosis.fixes import allow_fix
from node.app.diagnosis.symptom import Symptom, named, sender, universes
from node.app.memory import Count
from node.app.snapshot import Snapshot
from node.engine.merger import are_peers
from node.sources.network.senders import PacketStream, Sender

_FROZEN_S = 1.0
_SYNC_MISSED_S = 60.0  # after that, the sender is taken to mean it
_MOST_RIVALS = 3
_LEAST_LOST, _LEAST_SHARE = 3, 0.01


def refused(snapshot: Snapshot) -> Iterator[Symptom]:
    for address, protocol in {address: protocol for protocol, address in snapshot.dropped("not_allowed")}.items():
        message = f"{sender(protocol, address)} is ignored, because inputs.allowed_senders does not list it."
        remedy = "If that is your console, add its address."
        yield Symptom("sender_refused", message, remedy, address, allow_fix(snapshot.plan, address))


def preview_only(snapshot: Snapshot) -> Iterator[Symptom]:
    for (protocol, address), numbers in snapshot.dropped("preview", "sacn").items() if snapshot.unfed else ():
        if dark := numbers.keys() & snapshot.unfed_of(protocol):
            message = f"{sender(protocol, address)} marks {universes(dark)} as preview data, which is not for lights."
            yield Symptom("preview_only", message, "Take the console out of blind or preview.", address)


def sync(snapshot: Snapshot) -> Iterator[Symptom]:
    for source, heard_s in snapshot.live.items():
        who = sender(source.protocol, source.address)
        for address, group in source.groups.items():
            if group.freezes and group.held and snapshot.now >= group.until_s - group.patience_s + _FROZEN_S:
                message = f"The picture is frozen: {named(source)} awaits sync on universe {address}. None comes."
                remedy = "Restore the sender's sync packets, or turn its sync off."
                yield Symptom("sync_frozen", message, remedy, who)
            # Data since the time-out tells this from a sender that has simply stopped.
            elif not group.synced and group.timed_out_s < heard_s < group.timed_out_s + _SYNC_MISSED_S:
                message = f"{named(source)} has stopped sending sync, so this node may be out of step with others."
                remedy = "If that is not meant, turn the sender's sync on, and let broadcast and multicast through."
                yield Symptom("sync_stopped", message, remedy, who)


def competing(snapshot: Snapshot) -> Iterator[Symptom]:
    """A lower priority is a backup, and priorities by channel are a deliberate split."""
    if len(snapshot.live) < 2:
        return
    told: set[Sender] = set()
    priorities = {source: {stream.priority for stream in source.streams.values()} for source in snapshot.live}
    users = Counter(chain.from_iterable(priorities.values()))
    for source in snapshot.live:
        has_equal = any(users[each] > 1 for each in priorities[source])
        if has_equal and source not in told and (pair := _contest(snapshot, source)):
            stream, rival = pair
            told.add(rival.source)
            winner = stream if stream.since_s <= rival.since_s else rival
            outcome = "their levels are merged" if are_peers(*pair) else f"only {named(winner.source)} is shown"
            may_be_one = (source.protocol, source.cid) == (rival.source.protocol, rival.source.cid)
            yield Symptom(
                "competing_senders",
                f"{named(source)} and {named(rival.source)} send the same channels at priority {stream.priority}, "
                f"so {outcome}.",
                "Stop one of them, or give the backup a lower priority."
                + " If they are one console, set node.interface, or have it send from one network card." * may_be_one,
                sender(source.protocol, source.address),
            )


def _rivals(stream: PacketStream) -> list[PacketStream]:
    return [each for each in stream.rivals[:_MOST_RIVALS] if isinstance(each, PacketStream)]


def _contest(snapshot: Snapshot, source: Sender) -> tuple[PacketStream, PacketStream] | None:
    for stream in source.streams.values():
        for rival in _rivals(stream):
            if (
                rival.priority == stream.priority
                and rival.source is not source
                and rival.source in snapshot.live
                and rival.slot_priorities is stream.slot_priorities is None
                and min(stream.last_s, rival.last_s) > max(source.since_s, rival.source.since_s)  # not a handover
            ):
                return stream, rival
    return None


def lingering(snapshot: Snapshot) -> Iterator[Symptom]:
    """Art-Net cannot say that it has ended, and its time-out is long enough to look like a fault."""
    if len(snapshot.senders) < 2:
        return
    for source in snapshot.live:
        stopped = (
            rival.source
            for stream in source.streams.values()
            for rival in _rivals(stream)
            if rival.source.protocol == "artnet"
            and rival.in_control
            and snapshot.now - rival.last_s > _FROZEN_S
            and _stands_over(snapshot, rival, stream)
        )
        if other := next(stopped, None):
            message = f"{named(other)} has gone quiet, but its last picture still stands over {named(source)}."
            remedy = f"Wait: Art-Net keeps control for {other.policy.timeout_s:g} s after its last packet."
            yield Symptom("sender_lingers", message, remedy, sender(source.protocol, source.address))


def _stands_over(snapshot: Snapshot, rival: PacketStream, stream: PacketStream) -> bool:
    # A console that is still there may pause for seconds, but hardly just as another starts.
    has_handed_over = rival.last_s < stream.source.since_s and 0 < rival.interval_s < _FROZEN_S
    if rival.source in snapshot.live and not has_handed_over:
        return False
    if stream.merging:
        return snapshot.artnet_merge == "htp" and bool(rival.levels.strip(b"\0"))
    return not stream.in_control


def flood(snapshot: Snapshot) -> Iterator[Symptom]:
    remedy = "Find the device that sends them, or list your consoles in inputs.allowed_senders."
    if snapshot.is_flooded:
        addresses = sorted({address for _, address in snapshot.dropped("flood")})
        where = f" from {', '.join(addresses[:3])}{' and more' * (len(addresses) > 3)}" if addresses else ""
        yield Symptom("flood", f"A flood of made-up sources is arriving{where}, and is being ignored.", remedy)
    elif over := snapshot.dropped("over_limit"):
        message = f"There are more sources or universes than the node can follow, so {sender(*min(over))} is ignored."
        yield Symptom("too_many_sources", message, remedy)


def kernel_drops(snapshot: Snapshot) -> Iterator[Symptom]:
    if 0 <= (before := snapshot.memory.earlier.kernel_drops) < (total := sum(snapshot.kernel_drops.values())):
        yield Symptom(
            "kernel_drops",
            f"Packets reach this machine faster than the node reads them: {total - before} "
            "were thrown away in the last seconds.",
            "Stop other programs on it, send by unicast or at a lower rate, or raise net.core.rmem_max.",
        )


def packet_loss(snapshot: Snapshot) -> Iterator[Symptom]:
    before = snapshot.memory.earlier
    for source in snapshot.live:
        if not any(stream.counter.gaps for stream in source.streams.values()):
            continue
        counts = [
            Count.of(stream).since(then)
            for stream in source.streams.values()
            if (then := before.counts.get(stream)) and stream.packets > then.came
        ]
        came, lost = sum(each.came for each in counts), sum(each.lost for each in counts)
        syncs = source.syncs - before.syncs.get(source, 0)
        if lost >= max(_LEAST_LOST, _LEAST_SHARE * (came + lost)) and not _skips_by_habit(source, counts, syncs):
            is_sure = any(each.surely_lost for each in counts)
            yield Symptom(
                "packet_loss",
                f"About {lost / (came + lost):.0%} of the packets of {named(source)} are being lost on the way.",
                "Use a cable in place of Wi-Fi, check cables and switches, and send by unicast."
                + " If the sender is set to leave out unchanged universes, nothing is lost." * (not is_sure),
                sender(source.protocol, source.address),
            )


def _skips_by_habit(source: Sender, counts: list[Count], syncs: int) -> bool:
    """Whether its sequence numbers count something other than each universe's packets."""
    always = [each.lost >= 0.75 * each.came for each in counts]
    if source.protocol == "ddp":
        return any(always)  # it numbers its empty pushes too
    # One counter for all universes; or one for frames, in most of which an unchanged universe is left out.
    if all(always) or any(each.lost >= 8 * each.came for each in counts):
        return True
    # Or in only some. A network would lose syncs as well, and now and then a universe that had not changed.
    has_every_sync = syncs + 2 >= min(each.came + each.lost for each in counts) and syncs > 0
    return has_every_sync and not any(each.surely_lost for each in counts)
