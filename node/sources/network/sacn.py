"""The rules for sACN."""

from collections.abc import Callable, Hashable

from node.engine.engine import Engine
from node.engine.frames import QUIET_S
from node.engine.streams import Merge, SyncGroup
from node.settings.model import InputSettings
from node.sources.network.admission import Admission
from node.sources.network.drops import Drops
from node.sources.network.rules import UniverseRules
from node.sources.network.senders import PacketStream, Peer, Sender
from protocols import sacn

MAX_SYNC_ADDRESSES = 64


class SacnRules(UniverseRules):
    protocol, sequence_at, header_bytes = "sacn", sacn.SEQUENCE_AT, sacn.SLOTS_AT
    zero_is_no_sequence = False

    def __init__(self, engine: Engine, admission: Admission, drops: Drops) -> None:
        super().__init__(engine, admission, drops)
        self.policy.merge = Merge.HIGHEST
        self.sync_addresses: set[int] = set()  # whose multicast groups must be joined
        self.on_sync_addresses: Callable[[], object] = lambda: None

    def replan(self, settings: InputSettings, now: float) -> None:
        self.policy.timeout_s = sacn.LOSS_S
        self._keep_senders((settings.sacn.enabled, settings.sacn.first_universe), None, now)

    def forget_sync_addresses(self) -> None:
        """Those that no stream names any more."""
        in_use = set[int]()
        for sender in self.senders if self.sync_addresses else ():
            sender.sync_sequences = {key: n for key, n in sender.sync_sequences.items() if key in sender.groups}
            in_use.update(filter(None, sender.groups))
        if in_use != self.sync_addresses:
            self.sync_addresses = in_use
            self.on_sync_addresses()

    def _parse(self, datagram: bytes, envelope: Hashable, peer: Peer, now: float) -> None:
        packet = sacn.parse(datagram)
        if isinstance(packet, sacn.Sync):
            self._sync(packet, peer[0], now)
        elif isinstance(packet, sacn.Data):
            self._data(packet, datagram, envelope, peer[0], now)
        else:
            self._drop(packet, peer[0], None, now)

    def _data(self, packet: sacn.Data, datagram: bytes, envelope: Hashable, address: str, now: float) -> None:
        sender = self._known(address, packet.cid)
        stream = sender.streams.get(packet.universe) if sender else None
        step = stream.counter.follow(packet.sequence, now) if stream else 1
        if not step:
            self._drop("out_of_order", address, packet.universe, now)
        elif packet.options & sacn.PREVIEW:
            self._drop("preview", address, packet.universe, now)
        elif packet.options & sacn.TERMINATED:
            if stream:
                stream.source.terminated_s = now
                self._sources.end_stream(stream, now)
        elif packet.start_code not in (sacn.LEVELS, sacn.SLOT_PRIORITIES):
            self._drop("start_code", address, packet.universe, now)
        elif stream := stream or self._new_stream(packet, address, now):
            if packet.start_code == sacn.LEVELS:
                self._adopt(stream, packet)
                self._take(stream, datagram, envelope, len(packet.slots), step, now)
            else:
                stream.slot_priorities, stream.slot_priorities_s = packet.slots[: len(stream.span)], now
                if stream.is_released(now):
                    self._sources.starve(stream, now)

    def _known(self, address: str, cid: bytes = b"") -> Sender | None:
        """A console may send each packet by both IPv4 and IPv6. Its sequence numbers then drop the later copy."""
        if (sender := super()._known(address, cid)) or not self._admission.allows(address):
            return sender
        twins = (each for each in self.senders if each.cid == cid)
        return next((each for each in twins if (":" in each.address) != (":" in address)), None)

    def _new_stream(self, packet: sacn.Data, address: str, now: float) -> PacketStream | None:
        universe = packet.universe
        if (index := self._index_of(universe)) is None:
            self._drop("unpatched", address, universe, now, len(packet.slots))
            return None
        if not (sender := self._sender(address, universe, now, packet.cid)):
            return None
        if stream := self._add_stream(sender, universe, universe, self._engine.space.span(index), packet.priority, now):
            stream.counter.follow(packet.sequence, now)
        return stream

    def _adopt(self, stream: PacketStream, packet: sacn.Data) -> None:
        """Takes over what a header says of its stream."""
        sender = stream.source
        sender.name, stream.priority = sacn.source_name(packet.name), packet.priority
        group = self._group(sender, packet.sync_address)
        if group is not stream.group:
            self._engine.buffer.discard(stream)
            stream.group = group
        group.may_time_out = bool(packet.options & sacn.FORCE_SYNC)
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
            return
        behind = (sender.sync_sequences.get(packet.sync_address, 0) - packet.sequence) & 255
        if now - group.synced_s < 1 and 0 < behind < 20:
            self._drop("out_of_order", address, packet.sync_address, now)
            return
        sender.sync_sequences[packet.sync_address] = packet.sequence
        sender.syncs += 1
        self._engine.sync(sender, group, sacn.LOSS_S, now)
