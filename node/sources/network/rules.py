"""What each protocol's rules have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from node.engine.frames import Frames
from node.engine.merger import Control
from node.engine.sources import Sources
from node.engine.streams import Source, Stream
from node.engine.sync import Mixer
from node.settings.plan import Plan
from node.sources.network.drops import Drop, Drops
from outputs._native import Routine

Peer = tuple[str, int, int]  # a sender's address and port, and the index of our interface


@dataclass(frozen=True)
class Parts:
    frames: Frames
    control: Control
    mixer: Mixer
    sources: Sources
    drops: Drops


class Rules:
    """Decides which of one protocol's packets count, and where their levels belong."""

    protocol: str
    loss_s: float
    sequence_at = 0  # in a packet of levels

    def __init__(self, plan: Plan, parts: Parts) -> None:
        self._parts, self._mixer, self._sources = parts, parts.mixer, parts.sources
        self.routine = Routine(parts.frames.space)
        # Gets the packets that are neither data nor sync.
        self.on_request: Callable[[Any, Peer, float], object] = lambda packet, peer, now: None
        self.replan(plan)

    def replan(self, plan: Plan) -> None:
        self._settings = plan.settings.inputs
        self._size = self._settings.channels_per_universe
        self._patched = set(plan.universes)

    def mapping(self) -> object:
        """What decides where a packet's levels go. While it stays the same, so do the sources."""
        settings = getattr(self._settings, self.protocol)
        return settings.enabled, self._size, getattr(settings, "first_channel", None) or settings.first_universe

    def receive(self, datagram: bytes, peer: Peer, now: float) -> None:
        raise NotImplementedError

    def can_repeat(self, stream: Stream) -> bool:
        """Whether a packet with the stream's envelope and length, and the next sequence number, would just be taken."""
        return False

    def _drop(self, reason: str, address: str, number: int | None, now: float, channels: int = 0) -> None:
        self._parts.drops.note(Drop(self.protocol, str(reason), address, number), now, channels)

    def _known(self, address: str, cid: bytes = b"") -> Source | None:
        return self._sources.by_key.get((self.protocol, address, cid))

    def _source(self, address: str, number: int | None, now: float, cid: bytes = b"") -> Source | None:
        """The sender, admitted if it is new. xLights and FPP each use one CID everywhere, so the address counts."""
        if source := self._known(address, cid):
            return source
        key = (self.protocol, address, cid)
        source = Source(key, self.protocol, address, self.loss_s, now)
        if refusal := self._sources.admit(source, number):
            self._drop(refusal, address, None, now)
            return None
        return source

    def _add_stream(
        self, source: Source, key: int, number: int, channels: range, priority: int, now: float
    ) -> Stream | None:
        if not (stream := self._sources.add_stream(source, key, number, channels, priority, now)):
            self._drop("over_limit", source.address, number, now)
        elif self.protocol != "sacn":
            self._sources.feed(stream)
        return stream

    def _channels_of(self, universe: int) -> range:
        return range(universe * self._size, (universe + 1) * self._size)
