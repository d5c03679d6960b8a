"""What each protocol's rules have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar

from node.engine.engine import Engine
from node.engine.streams import Policy
from node.settings.model import InputSettings
from node.sources.network.admission import Admission
from node.sources.network.drops import Drop, Drops
from node.sources.network.senders import Batch, Origin, PacketStream, Peer, Sender
from node.sources.network.sequence import Counter
from outputs._native import Cut
from protocols.rejects import Reject


class Rules(ABC):
    """Decides which of one protocol's packets count, and hands their levels to the engine."""

    protocol: ClassVar[str]
    cut: ClassVar[Cut]
    sender_class: ClassVar[type[Sender]] = Sender
    zero_is_no_sequence: ClassVar[bool] = True

    def __init__(self, engine: Engine, admission: Admission, drops: Drops) -> None:
        self._engine, self._sources, self._admission, self._drops = engine, engine.sources, admission, drops
        self.policy = Policy()
        self._numbering: object = None
        # They get the packets that are neither levels nor sync.
        self.subscribers: list[Callable[[object, Peer, float], object]] = []

    @property
    def senders(self) -> list[Sender]:
        return [each for each in self._admission.senders if each.protocol == self.protocol]

    @abstractmethod
    def receive(self, batch: Batch, now: float) -> None: ...

    @abstractmethod
    def replan(self, settings: InputSettings, now: float) -> None:
        """After the engine's."""

    def _keep_senders(self, numbering: object, priority: int | None, now: float) -> None:
        """`numbering` decides where a packet's levels go. While it stays the same, so do the senders."""
        for sender in self.senders:
            if numbering != self._numbering or not self._admission.allows(sender.address):
                self._sources.remove(sender, now)
            for stream in sender.streams.values():
                stream.priority = stream.priority if priority is None else priority
        self._numbering = numbering

    def _pass_on(self, packet: object, origin: Origin, now: float) -> None:
        """What is neither levels nor sync."""
        if isinstance(packet, Reject):
            self._drops.note(Drop(self.protocol, packet.reason, origin[0], None), now, reject=packet)
        else:
            for subscriber in self.subscribers:
                subscriber(packet, origin[:3], now)

    def _drop(self, reason: str, address: str, number: int | None, now: float, channels: int = 0) -> None:
        self._drops.note(Drop(self.protocol, reason, address, number), now, channels)

    def _known(self, address: str, cid: bytes = b"") -> Sender | None:
        source = self._sources.by_key.get((self.protocol, address, cid))
        return source if isinstance(source, Sender) else None

    def _sender(
        self, address: str, number: int | None, now: float, cid: bytes = b"", rivals: Sequence[PacketStream] = ()
    ) -> Sender | None:
        """Admitted if it is new. xLights and FPP each use one CID everywhere, so the address counts."""
        if sender := self._known(address, cid):
            return sender
        key = (self.protocol, address, cid)
        sender = self.sender_class(key, self.policy, now, protocol=self.protocol, address=address, cid=cid)
        if refusal := self._admission.admit(sender, number, rivals):
            self._drop(refusal, address, None, now)
            return None
        return sender

    def _add_stream(
        self, sender: Sender, key: int, number: int, span: range, priority: int, now: float
    ) -> PacketStream | None:
        if not self._admission.has_room(span):
            self._drop("over_limit", sender.address, number, now)
            return None
        stream = PacketStream(
            *(key, span.start, span.stop, priority, now, now, sender.groups[0]),
            source=sender,
            number=number,
            counter=Counter(sender.habits, self.zero_is_no_sequence),
            marks=((1, now),),
        )
        self._sources.add_stream(stream)
        return stream


class UniverseRules(Rules):
    """A stream's header seldom changes, and what was decided for it then holds. So a header is parsed once."""

    def __init__(self, engine: Engine, admission: Admission, drops: Drops) -> None:
        super().__init__(engine, admission, drops)
        self._by_envelope: dict[bytes, PacketStream] = {}

    def receive(self, batch: Batch, now: float) -> None:
        known, take = self._by_envelope, self._engine.take
        for envelope, sequence, body, origin in batch:
            if (stream := known.get(envelope)) is None:
                self._parse(self.cut.together(envelope, sequence, body) if envelope else body, envelope, origin, now)
            elif step := (1 if sequence - 1 == stream.sequence else stream.step(sequence, body, origin, now)):
                stream.sequence, stream.body, stream.origin = sequence, body, origin
                take(stream, body if stream.levels_in is None else body[stream.levels_in], step, now)
            else:
                self._drop("out_of_order", origin[0], stream.number, now)

    @abstractmethod
    def _parse(self, datagram: bytes, envelope: bytes, origin: Origin, now: float) -> None:
        """A packet whose envelope is not that of a stream's last levels."""

    def _follow(self, stream: PacketStream, sequence: int, body: bytes, origin: Origin, now: float) -> int:
        if step := stream.step(sequence, body, origin, now):
            stream.sequence = sequence
        else:
            self._drop("out_of_order", origin[0], stream.number, now)
        return step

    def _take(
        self, stream: PacketStream, envelope: bytes, body: bytes, slots: int, origin: Origin, step: int, now: float
    ) -> None:
        """With an envelope, the next packet that has the same is taken likewise."""
        stream.forget_header()
        stream.envelope, stream.known, stream.body, stream.origin = envelope, self._by_envelope, body, origin
        count = min(slots, len(stream.span))
        stream.slot_count, stream.levels_in = slots, slice(count) if count < len(body) else None
        if not stream.is_released(now):
            self._sources.feed(stream)
            if envelope:
                self._by_envelope[envelope] = stream
        self._engine.take(stream, body[:count], step, now)

    def _streams_in(self, universe: int) -> list[PacketStream]:
        """Of this protocol."""
        streams = [] if (index := self._index_of(universe)) is None else self._sources.in_universe(index)
        return [each for each in streams if isinstance(each, PacketStream) and each.source.policy is self.policy]

    def _index_of(self, universe: int) -> int | None:
        return self._engine.space.numbered[self.protocol].get(universe)
