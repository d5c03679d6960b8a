"""The rules for Art-Net."""

from node.engine.engine import Engine
from node.engine.streams import Merge
from node.settings.model import InputSettings
from node.sources.network.admission import Admission
from node.sources.network.drops import Drops
from node.sources.network.rules import UniverseRules
from node.sources.network.senders import Origin, PacketStream
from outputs._native import Cut
from protocols import artnet

_MOST_MERGED = 2  # a third sender is ignored


class ArtNetRules(UniverseRules):
    protocol, cut = "artnet", Cut(artnet.SEQUENCE_AT, artnet.SLOTS_AT)

    def __init__(self, engine: Engine, admission: Admission, drops: Drops) -> None:
        super().__init__(engine, admission, drops)
        self.policy.syncs_while_merging = False
        self._merge_setting = ""
        # By universe, after a cancel-merge: the one address that may send, or None until its next packet.
        self._sole_senders: dict[int, str | None] = {}

    def replan(self, settings: InputSettings, now: float) -> None:
        own = settings.artnet
        self.policy.timeout_s, self._priority = own.timeout_s, own.priority
        if own.merge != self._merge_setting:  # else a console's choice stays
            self.merge = self._merge_setting = own.merge
        self._keep_senders((own.enabled, own.first_universe), own.priority, now)

    @property
    def merge(self) -> str:
        return "ltp" if self.policy.merge is Merge.LATEST else "htp"

    @merge.setter
    def merge(self, mode: str) -> None:
        self.policy.merge = Merge.LATEST if mode == "ltp" else Merge.HIGHEST

    def cancel_merge(self, universe: int) -> None:
        self._sole_senders[universe] = None
        for stream in self._streams_in(universe):
            stream.forget_header()

    def _parse(self, datagram: bytes, envelope: bytes, origin: Origin, now: float) -> None:
        packet, address = artnet.parse(datagram), origin[0]
        if isinstance(packet, artnet.Sync):
            if sender := self._sender(address, None, now):
                sender.syncs += 1
                self._engine.sync(sender, sender.groups[0], artnet.SYNC_LOSS_S, now)
        elif not isinstance(packet, artnet.Dmx):
            self._pass_on(packet, origin, now)
        elif stream := self._stream(packet, address, now):
            body = datagram[artnet.SLOTS_AT :]
            if step := self._follow(stream, packet.sequence, body, origin, now):
                self._take(stream, envelope, body, len(packet.levels), origin, step, now)

    def _stream(self, packet: artnet.Dmx, address: str, now: float) -> PacketStream | None:
        universe = packet.universe
        # Two physical ports of one console are two senders to the merge.
        key, sender = packet.physical << 16 | universe, self._known(address)
        if universe in self._sole_senders and not self._is_sole_sender(universe, address, now):
            self._drop("merge_cancelled", address, universe, now)
        elif sender and key in sender.streams:
            return sender.streams[key]
        elif (index := self._index_of(universe)) is None:
            self._drop("unpatched", address, universe, now, len(packet.levels))
        elif len(self._streams_in(universe)) >= _MOST_MERGED:
            self._drop("third_sender", address, universe, now)
        elif sender := self._sender(address, universe, now):
            return self._add_stream(sender, key, universe, self._engine.space.span(index), self._priority, now)
        return None

    def _is_sole_sender(self, universe: int, address: str, now: float) -> bool:
        streams = self._streams_in(universe)
        if self._sole_senders[universe] is None and self._admission.allows(address):
            self._sole_senders[universe] = address
            for stream in streams:
                if stream.source.address != address:
                    self._sources.remove_stream(stream, now)
        elif not streams:  # the sole sender is lost, and the cancel with it
            del self._sole_senders[universe]
            return True
        return self._sole_senders[universe] == address
