"""The rules for sACN."""

from node.engine.frames import QUIET_S
from node.engine.streams import Source, Stream
from node.sources.network.rules import Peer, Rules
from protocols import sacn
from protocols.rejects import Reject


class SacnRules(Rules):
    protocol, loss_s, sequence_at = "sacn", sacn.LOSS_S, sacn.SEQUENCE_AT

    def can_repeat(self, stream: Stream) -> bool:
        return self._sources.by_envelope.get(stream.envelope) is stream

    def receive(self, datagram: bytes, peer: Peer, now: float) -> None:
        # Nearly every packet is like its stream's last, so all that was decided then still holds.
        stream = self._sources.by_envelope.get(sacn.envelope(datagram))
        if stream and stream.source.address == peer[0] and stream.length == len(datagram):
            if step := stream.follow(datagram[sacn.SEQUENCE_AT], now):
                self._mixer.take(stream, datagram[sacn.SLOTS_AT : sacn.SLOTS_AT + self._size], step, now)
            else:
                self._drop("out_of_order", peer[0], stream.number, now)
            return
        match packet := sacn.parse(datagram):
            case sacn.Data():
                self._data(packet, datagram, peer[0], now)
            case sacn.Sync():
                self._sync(packet, peer[0], now)
            case Reject():
                self._drop(packet, peer[0], None, now)

    def _data(self, packet: sacn.Data, datagram: bytes, address: str, now: float) -> None:
        source = self._known(address, packet.cid)
        stream = source.streams.get(packet.universe) if source else None
        step = stream.follow(packet.sequence, now) if stream else 1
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
                if not stream.is_released(now):
                    self._sources.feed(stream)
                    self._sources.remember(stream, sacn.envelope(datagram), sacn.SLOTS_AT + len(packet.slots))
                self._adopt(stream, packet, now)
                self._mixer.take(stream, packet.slots[: self._size], step, now)
            else:
                stream.slot_priorities, stream.slot_priorities_s = packet.slots[: self._size], now
                if stream.is_released(now):
                    self._sources.starve(stream, now)

    def _known(self, address: str, cid: bytes = b"") -> Source | None:
        """A console may send each packet by both IPv4 and IPv6. Its sequence numbers then drop the later copy."""
        if (source := super()._known(address, cid)) or not self._sources.allows(address):
            return source
        twins = (each for each in self._sources.by_key.values() if each.key[2] == cid)
        return next((each for each in twins if (":" in each.address) != (":" in address)), None)

    def _new_stream(self, packet: sacn.Data, address: str, now: float) -> Stream | None:
        universe = packet.universe - self._settings.sacn.first_universe
        if universe not in self._patched:
            self._drop("unpatched", address, packet.universe, now, len(packet.slots))
            return None
        if not (source := self._source(address, packet.universe, now, packet.cid)):
            return None
        number = packet.universe
        if stream := self._add_stream(source, number, number, self._channels_of(universe), packet.priority, now):
            stream.sequence = packet.sequence
        return stream

    def _adopt(self, stream: Stream, packet: sacn.Data, now: float) -> None:
        """Takes over what a header says of its stream."""
        source = stream.source
        source.name, stream.priority = sacn.source_name(packet.name), packet.priority
        stream.carry(packet.slots, now)
        gate = self._sources.gate(source, packet.sync_address)
        if gate is not stream.gate:
            self._mixer.discard(stream)
            stream.gate = gate
        gate.force_sync = bool(packet.options & sacn.FORCE_SYNC)
        if stream.rivals and not (stream.packets or gate.synced or source.established):
            # A newcomer's first frame waits out a quiet time: long enough to see that it is one of a flood.
            gate.patience_s = QUIET_S

    def _sync(self, packet: sacn.Sync, address: str, now: float) -> None:
        source = self._known(address, packet.cid)
        if not source or not (gate := source.gates.get(packet.sync_address)):
            return
        if now - gate.synced_s < 1 and 0 < (gate.sequence - packet.sequence) & 255 < 20:
            self._drop("out_of_order", address, packet.sync_address, now)
            return
        gate.sequence = packet.sequence
        source.syncs += 1
        self._mixer.sync(gate, sacn.LOSS_S, source.streams.values(), now)
