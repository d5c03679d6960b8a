"""The rules for Art-Net."""

from node.engine.streams import Stream
from node.settings.plan import Plan
from node.sources.network.rules import Parts, Peer, Rules
from protocols import artnet
from protocols.rejects import Reject

_MOST_MERGED = 2  # a third sender is ignored


class ArtNetRules(Rules):
    protocol, loss_s, sequence_at = "artnet", artnet.LOSS_S, artnet.SEQUENCE_AT

    def __init__(self, plan: Plan, parts: Parts) -> None:
        self._settings = plan.settings.inputs
        super().__init__(plan, parts)
        # By universe, after a cancel-merge: the one address that may send, or None until its next packet.
        self._sole_senders: dict[int, str | None] = {}

    def replan(self, plan: Plan) -> None:
        if (merge := plan.settings.inputs.artnet.merge) != self._settings.artnet.merge:  # else a console's choice stays
            self.set_merge(merge)
        super().replan(plan)
        self.first_universe = self._settings.artnet.first_universe

    def mapping(self) -> object:
        return self._settings.artnet.enabled, self._size, self.first_universe  # a console may have moved it

    @property
    def merge(self) -> str:
        return self._parts.control.artnet_merge

    def set_merge(self, mode: str) -> None:
        self._parts.control.artnet_merge = mode

    def cancel_merge(self, universe: int) -> None:
        self._sole_senders[universe] = None

    def readdress(self, first_universe: int) -> None:
        self.first_universe = first_universe
        for source in [source for source in self._sources.by_key.values() if source.protocol == self.protocol]:
            self._sources.remove(source, max((stream.last_s for stream in source.streams.values()), default=0))

    def can_repeat(self, stream: Stream) -> bool:
        is_undecided = None in self._sole_senders.values()
        return stream.source.protocol == self.protocol and bool(stream.packets) and not is_undecided

    def receive(self, datagram: bytes, peer: Peer, now: float) -> None:
        match packet := artnet.parse(datagram):
            case artnet.Dmx():
                self._dmx(packet, datagram, peer[0], now)
            case artnet.Sync():
                if source := self._source(peer[0], None, now):
                    source.syncs += 1
                    self._mixer.sync(source.gates[0], artnet.SYNC_LOSS_S, source.streams.values(), now)
            case Reject():
                self._drop(packet, peer[0], None, now)
            case _:
                self.on_request(packet, peer, now)

    def _dmx(self, packet: artnet.Dmx, datagram: bytes, address: str, now: float) -> None:
        universe = packet.universe - self.first_universe
        if universe in self._sole_senders and not self._is_sole_sender(universe, address, now):
            self._drop("merge_cancelled", address, packet.universe, now)
            return
        # Two physical ports of one console are two senders to the merge.
        key, source = packet.physical << 16 | packet.universe, self._known(address)
        if not (stream := (source.streams.get(key) if source else None) or self._new_stream(packet, key, address, now)):
            return
        if not packet.sequence:
            stream.sequence, step = None, 1
        elif not (step := stream.follow(packet.sequence, now)):
            self._drop("out_of_order", address, packet.universe, now)
            return
        stream.carry(packet.levels, now)
        stream.envelope, stream.length = artnet.envelope(datagram), len(datagram)
        self._mixer.take(stream, packet.levels[: self._size], step, now)

    def _new_stream(self, packet: artnet.Dmx, key: int, address: str, now: float) -> Stream | None:
        universe = packet.universe - self.first_universe
        if universe not in self._patched:
            self._drop("unpatched", address, packet.universe, now, len(packet.levels))
        elif len(self._streams_in(universe)) >= _MOST_MERGED:
            self._drop("third_sender", address, packet.universe, now)
        elif source := self._source(address, packet.universe, now):
            channels = self._channels_of(universe)
            return self._add_stream(source, key, packet.universe, channels, self._settings.artnet.priority, now)
        return None

    def _streams_in(self, universe: int) -> list[Stream]:
        return [stream for stream in self._sources.in_universe(universe) if stream.source.protocol == self.protocol]

    def _is_sole_sender(self, universe: int, address: str, now: float) -> bool:
        streams = self._streams_in(universe)
        if self._sole_senders[universe] is None and self._sources.allows(address):
            self._sole_senders[universe] = address
            for stream in streams:
                if stream.source.address != address:
                    self._sources.remove_stream(stream, now)
        elif not streams:  # the sole sender is lost, and the cancel with it
            del self._sole_senders[universe]
            return True
        return self._sole_senders[universe] == address
