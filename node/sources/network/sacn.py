"""The rules for sACN."""

from collections.abc import Callable

from node.engine.engine import Engine
from node.engine.frames import QUIET_S
from node.engine.streams import Merge, SyncGroup
from node.settings.model import InputSettings
from node.sources.network.admission import Admission
from node.sources.network.drops import Drops
from node.sources.network.listings import Listings
from node.sources.network.rules import UniverseRules
from node.sources.network.senders import Origin, PacketStream, Sender
from node.sources.network.sequence import RESTART_S, Counter, Habits
from outputs._native import Cut
from protocols import sacn

MAX_SYNC_ADDRESSES = 64
_FEW_PACKETS, _SHORTEST_RUN_S = 3, 0.05


class SacnRules(UniverseRules):
    protocol, cut = "sacn", Cut(sacn.SEQUENCE_AT, sacn.SLOTS_AT)
    zero_is_no_sequence = False

    def __init__(self, engine: Engine, admission: Admission, drops: Drops) -> None:
        super().__init__(engine, admission, drops)
        self.policy.merge = Merge.HIGHEST
        self.sync_addresses: set[int] = set()  # whose multicast groups must be joined
        self.on_sync_addresses: Callable[[], object] = lambda: None
        self.listings = Listings()
        self._has_ipv6 = False
        self._sync_universe: int | None = None

    def replan(self, settings: InputSettings, now: float) -> None:
        if settings.sacn.sync_universe != self._sync_universe:
            self._by_envelope.clear()
        self.policy.timeout_s, self._sync_universe = settings.sacn.timeout_s, settings.sacn.sync_universe
        self._keep_senders((settings.sacn.enabled, settings.sacn.first_universe), None, now)

    def forget_sync_addresses(self) -> None:
        """Those that no stream names any more."""
        in_use = set[int]()
        for sender in self.senders if self.sync_addresses else ():
            sender.sync_counters = {key: each for key, each in sender.sync_counters.items() if key in sender.groups}
            in_use.update(filter(None, sender.groups))
        if in_use != self.sync_addresses:
            self.sync_addresses = in_use
            self.on_sync_addresses()

    def _parse(self, datagram: bytes, envelope: bytes, origin: Origin, now: float) -> None:
        packet = sacn.parse(datagram)
        if isinstance(packet, sacn.Sync):
            self._sync(packet, origin[0], now)
        elif isinstance(packet, sacn.Data):
            self._data(packet, datagram, envelope, origin, now)
        elif not isinstance(packet, sacn.Discovery):
            self._pass_on(packet, origin, now)
        elif self._admission.allows(origin[0]):
            self.listings.note(origin[0], packet, now)

    def _data(self, packet: sacn.Data, datagram: bytes, envelope: bytes, origin: Origin, now: float) -> None:
        address, body = origin[0], datagram[packet.slots_at :]
        sender = self._known(address, packet.cid)
        stream = sender.streams.get(packet.universe) if sender else None
        if not (step := self._follow(stream, packet.sequence, body, origin, now) if stream else 1):
            return
        if packet.options & sacn.PREVIEW:
            self._drop("preview", address, packet.universe, now)
        elif packet.options & sacn.TERMINATED:
            if stream:
                stream.source.terminated_s = now
                self._sources.end_stream(stream, now)
            elif not (sender and now - sender.terminated_s < 1):  # it is sent three times
                self._drop("terminated", address, packet.universe, now)
        elif packet.start_code not in (sacn.LEVELS, sacn.SLOT_PRIORITIES):
            self._drop("start_code", address, packet.start_code, now)
        elif stream := stream or self._new_stream(packet, address, now):
            if packet.start_code == sacn.LEVELS:
                self._adopt(stream, packet)
                is_draft = packet.slots_at != sacn.SLOTS_AT  # whose envelope is not its header
                self._take(stream, b"" if is_draft else envelope, body, len(packet.slots), origin, step, now)
            else:
                if not stream.packets:  # if that lasts, they are of no use
                    self._drop("no_levels", address, packet.universe, now)
                self._engine.prioritise(stream, packet.slots[: len(stream.span)], now)

    def _known(self, address: str, cid: bytes = b"") -> Sender | None:
        """A console may send each packet by both IPv4 and IPv6. The later copy is then dropped as a double."""
        if sender := super()._known(address, cid):
            return sender
        self._has_ipv6 |= ":" in address
        twins = (each for each in self.senders if each.cid == cid) if self._has_ipv6 else ()
        twin = next((each for each in twins if (":" in each.address) != (":" in address)), None)
        return twin if twin and self._admission.allows(address) else None

    def _new_stream(self, packet: sacn.Data, address: str, now: float) -> PacketStream | None:
        universe = packet.universe
        if (index := self._index_of(universe)) is None:
            self._drop("unpatched", address, universe, now, len(packet.slots))
            return None
        streams, known = self._streams_in(universe), self._known(address, packet.cid)
        is_new = not known or now - known.since_s < RESTART_S
        last_runs = [each for each in streams if is_new and _is_run_again(each, address, packet, now)]
        rivals = [each for each in streams if each not in last_runs]
        if not (sender := self._sender(address, universe, now, packet.cid, rivals)):
            return None
        for old in last_runs:
            self._sources.remove_stream(old, now)
        if stream := self._add_stream(sender, universe, universe, self._engine.space.span(index), packet.priority, now):
            stream.sequence = stream.counter.first = packet.sequence
        return stream

    def _adopt(self, stream: PacketStream, packet: sacn.Data) -> None:
        """Takes over what a header says of its stream."""
        sender = stream.source
        sender.name, stream.priority = sacn.source_name(packet.name), packet.priority
        group = self._group(sender, packet.sync_address or self._sync_universe or 0)
        if group is not stream.group:
            self._engine.buffer.discard(stream)
            stream.group = group
        group.may_time_out = bool(packet.options & sacn.FORCE_SYNC) or not packet.sync_address
        if stream.rivals and not (stream.packets or group.synced or sender.established):
            # A newcomer's first frame waits out a quiet time: long enough to see that it is one of a flood.
            group.patience_s = QUIET_S

    def _group(self, sender: Sender, sync_address: int) -> SyncGroup:
        """Past the limit, a sync address is treated as none."""
        if sync_address not in sender.groups:
            if sync_address not in self.sync_addresses:
                if len(self.sync_addresses) >= MAX_SYNC_ADDRESSES:
                    return sender.groups[0]
                self.sync_addresses.add(sync_address)
                self.on_sync_addresses()
            sender.groups[sync_address] = SyncGroup()
        return sender.groups[sync_address]

    def _sync(self, packet: sacn.Sync, address: str, now: float) -> None:
        sender = self._known(address, packet.cid)
        if not sender or not (group := sender.groups.get(packet.sync_address)):
            if sender and sender.streams:
                self._drop("unused_sync", address, packet.sync_address, now)
            return
        sequence = packet.sequence
        last, counter = sender.sync_counters.get(packet.sync_address) or (sequence, Counter(Habits(), first=sequence))
        if not 0 <= sequence - last <= 1 and not counter.step(last, group.synced_s, sequence, now):
            self._drop("out_of_order", address, packet.sync_address, now)
            return
        sender.sync_counters[packet.sync_address] = sequence, counter
        sender.syncs += 1
        self._engine.sync(sender, group, sacn.LOSS_S, now)


def _is_run_again(old: PacketStream, address: str, packet: sacn.Data, now: float) -> bool:
    """Whether a new CID at one address is the same script once more. The last run may not have terminated."""
    has_stopped = now - old.last_s >= (RESTART_S if old.packets > _FEW_PACKETS else _SHORTEST_RUN_S)
    is_alike = old.source.name == sacn.source_name(packet.name) or old.packets <= _FEW_PACKETS
    return old.source.address == address and has_stopped and is_alike and old.priority <= packet.priority
