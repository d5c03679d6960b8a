"""What each protocol's rules have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import ClassVar, cast

from node.engine.engine import Engine
from node.engine.streams import Policy
from node.settings.model import InputSettings
from node.sources.network.admission import Admission
from node.sources.network.drops import Drop, Drops
from node.sources.network.senders import Batch, Origin, PacketStream, Peer, Sender
from node.sources.network.sequence import Counter
from protocols.rejects import Reject


class Rules(ABC):
    """Decides which of one protocol's packets count, and hands their levels to the engine."""

    protocol: ClassVar[str]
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
                stream.forget_header()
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
        return cast("Sender | None", self._sources.by_key.get((self.protocol, address, cid)))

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

    sequence_at: ClassVar[int]
    header_bytes: ClassVar[int]

    def __init__(self, engine: Engine, admission: Admission, drops: Drops) -> None:
        super().__init__(engine, admission, drops)
        self._by_header: dict[Hashable, PacketStream] = {}

    def receive(self, batch: Batch, now: float) -> None:
        known, take, at, end = self._by_header.get, self._engine.take, self.sequence_at, self.header_bytes
        after = at + 1
        for datagram, origin in batch:
            envelope = datagram[:at], datagram[after:end], len(datagram), origin[0]
            if (stream := known(envelope)) is None:
                self._parse(datagram, envelope, origin, now)
            elif step := stream.follow(datagram, datagram[at], origin, now):
                take(stream, stream.accept(datagram, origin, step), step, now)
            else:
                self._drop("out_of_order", origin[0], stream.number, now)

    @abstractmethod
    def _parse(self, datagram: bytes, envelope: Hashable, origin: Origin, now: float) -> None:
        """A packet whose header is not the last of a stream's levels."""

    def _take(
        self,
        stream: PacketStream,
        datagram: bytes,
        slots: range,
        envelope: Hashable,
        origin: Origin,
        step: int,
        now: float,
    ) -> None:
        """`slots` is where the datagram has them."""
        stream.forget_header()
        stream.envelope, stream.known = envelope, self._by_header
        stream.slots_in = slice(slots.start, slots.stop)
        stream.levels_in = slice(slots.start, min(slots.stop, slots.start + len(stream.span)))
        if not stream.is_released(now):
            self._sources.feed(stream)
            if slots.start == self.header_bytes:  # else the envelope is not its header
                self._by_header[envelope] = stream
        self._engine.take(stream, stream.accept(datagram, origin, step), step, now)

    def _streams_in(self, universe: int) -> list[PacketStream]:
        """Of this protocol."""
        streams = [] if (index := self._index_of(universe)) is None else self._sources.in_universe(index)
        return [each for each in streams if isinstance(each, PacketStream) and each.source.policy is self.policy]

    def _index_of(self, universe: int) -> int | None:
        return self._engine.space.numbered[self.protocol].get(universe)
