"""The table of sources and streams: who is there, whose channels overlap, and who has fallen silent."""

import math
from collections.abc import Callable, Collection, Hashable

from node.engine.frames import Frames
from node.engine.loss import Loss
from node.engine.merger import are_peers
from node.engine.streams import Gate, Source, Stream
from node.engine.sync import Mixer
from node.settings.model import InputSettings
from node.sources.network.admission import Admission

MAX_STREAMS = 16_384
MAX_IN_UNIVERSE = 640  # room for DDP in one-channel blocks, beside other sources
MAX_SYNC_ADDRESSES = 64
_SWEEP_S = 0.05  # streams that fall silent within this of each other are found in one sweep


class Sources:
    def __init__(self, settings: InputSettings, frames: Frames, mixer: Mixer, loss: Loss) -> None:
        self._size, self._frames, self._mixer, self._loss = settings.channels_per_universe, frames, mixer, loss
        self.admission = Admission(settings.allowed_senders)
        self.by_key: dict[Hashable, Source] = {}
        self.by_envelope: dict[bytes, Stream] = {}
        self._by_universe: dict[int, list[Stream]] = {}
        self._streams = 0
        self.sync_addresses: set[int] = set()
        self.on_sync_addresses: Callable[[], object] = lambda: None
        self.deadline_s = math.inf  # nothing is lost before this

    def replan(self, settings: InputSettings, keeps: Callable[[Source], bool], now: float) -> None:
        """After the frames have been given new readers. Sources that it `keeps` go on unbroken."""
        self.admission = Admission(settings.allowed_senders)
        for source in list(self.by_key.values()):
            if not (keeps(source) and self.allows(source.address)):
                self.remove(source, now)
        self._size = settings.channels_per_universe
        for stream in [stream for source in self.by_key.values() for stream in source.streams.values()]:
            before = {share.frame: share for share in stream.shares}
            shares = [before.get(share.frame, share) for share in self._frames.shares(stream.start, stream.stop)]
            if not shares or stream.stop > len(self._frames.space):
                self.remove_stream(stream, now)
                continue
            if stream.feeds:
                self._loss.found(shares)
                self._loss.lost(stream.shares, now)
            stream.shares = shares
            if stream.source.protocol != "sacn":
                stream.priority = getattr(settings, stream.source.protocol).priority
        self._loss.replan(now)

    def allows(self, address: str) -> bool:
        return self.admission.allows(address)

    @property
    def universes(self) -> Collection[int]:
        """Those that have a stream."""
        return self._by_universe

    def in_universe(self, universe: int) -> list[Stream]:
        return self._by_universe.get(universe, [])

    def carries(self, channel: int) -> bool:
        """Whether a source in control has sent this channel: a short packet may stop before it."""
        streams = self.in_universe(channel // self._size)
        return any(each.in_control and 0 <= channel - each.start < len(each.levels) for each in streams)

    def admit(self, source: Source, number: int | None) -> str | None:
        """Adds a source whose first packet is for `number`, or says why not."""
        now = source.since_s
        was_flooded = now < self.admission.flood_until_s
        refusal = self.admission.refusal((source.key, number), source.address, self.by_key.values(), now)
        if refusal == "flood" and not was_flooded:
            for invented in [each for each in self.by_key.values() if not each.established]:
                self.remove(invented, now)
        if not refusal:
            self.by_key[source.key] = source
            self.deadline_s = min(self.deadline_s, now + source.loss_s)
        return refusal

    def remove(self, source: Source, now: float) -> None:
        for stream in list(source.streams.values()):
            self.remove_stream(stream, now)
        del self.by_key[source.key]

    def gate(self, source: Source, sync_address: int) -> Gate:
        """Past the limit, a sync address is treated as none."""
        if sync_address not in source.gates:
            if sync_address not in self.sync_addresses:
                if len(self.sync_addresses) >= MAX_SYNC_ADDRESSES:
                    return source.gates[0]
                self.sync_addresses.add(sync_address)
                self.on_sync_addresses()
            source.gates[sync_address] = Gate()
        return source.gates[sync_address]

    def add_stream(
        self, source: Source, key: int, number: int, channels: range, priority: int, now: float
    ) -> Stream | None:
        start, stop = channels.start, channels.stop
        universes = self._universes(start, stop)
        if self._streams >= MAX_STREAMS or any(len(self.in_universe(each)) >= MAX_IN_UNIVERSE for each in universes):
            return None
        shares = self._frames.shares(start, stop)
        stream = Stream(source, key, number, start, stop, shares, source.gates[0], priority, now, now)
        for other in dict.fromkeys(other for universe in universes for other in self.in_universe(universe)):
            if other.start < stop and start < other.stop:
                self._introduce(stream, other)
        for universe in universes:
            self._by_universe.setdefault(universe, []).append(stream)
        source.streams[key] = stream
        self._streams += 1
        return stream

    def feed(self, stream: Stream) -> None:
        """It brings levels. Priorities alone keep no output from its loss."""
        if not stream.feeds:
            stream.feeds = True
            self._loss.found(stream.shares)

    def starve(self, stream: Stream, now: float) -> None:
        """It has left all its channels to others, or is gone."""
        self.look_again(stream)
        if stream.feeds:
            stream.feeds = False
            self._loss.lost(stream.shares, now)

    def remember(self, stream: Stream, envelope: bytes, length: int) -> None:
        self.by_envelope.pop(stream.envelope, None)
        self.by_envelope[envelope], stream.envelope, stream.length = stream, envelope, length

    def look_again(self, stream: Stream) -> None:
        """Has its next packet parsed in full."""
        self.by_envelope.pop(stream.envelope, None)

    def end_stream(self, stream: Stream, now: float) -> None:
        """It has terminated or is lost, so no sync will come for what it has left waiting."""
        if stream in stream.gate.held:
            self._mixer.release(stream.gate, now)
        self.remove_stream(stream, now)

    def remove_stream(self, stream: Stream, now: float) -> None:
        self._mixer.discard(stream)
        self.starve(stream, now)
        for rival in stream.rivals:
            rival.rivals.remove(stream)
            if not rival.in_control:  # it takes over with a fresh packet, not with one that has waited
                self._mixer.discard(rival)
            if not rival.rivals:
                rival.in_control, rival.merging = True, False
        for universe in self._universes(stream.start, stream.stop):
            self._by_universe[universe].remove(stream)
            if not self._by_universe[universe]:
                del self._by_universe[universe]
        del stream.source.streams[stream.key]
        self._streams -= 1

    def tick(self, now: float) -> None:
        if now < self.deadline_s:
            return
        soonest_s = min([self._sweep(source, now) for source in list(self.by_key.values())], default=math.inf)
        self.deadline_s = max(soonest_s, now + _SWEEP_S)
        if (
            in_use := {address for each in self.by_key.values() for address in each.gates if address}
        ) != self.sync_addresses:
            self.sync_addresses = in_use
            self.on_sync_addresses()

    def _sweep(self, source: Source, now: float) -> float:
        """Removes what of a source is lost, and returns when more could be."""
        if any(now >= stream.last_s + source.loss_s for stream in source.streams.values()):
            # The rest of its last frame goes too, or a backup would take over one universe before the others.
            for stream in [each for each in source.streams.values() if now + _SWEEP_S >= each.last_s + source.loss_s]:
                self.end_stream(stream, now)
        in_use = {stream.gate for stream in source.streams.values()}
        source.gates = {address: gate for address, gate in source.gates.items() if gate in in_use or not address}
        heard_s = max(source.since_s, source.gates[0].synced_s)
        next_s = min((stream.last_s for stream in source.streams.values()), default=heard_s) + source.loss_s
        if now >= next_s:
            self.remove(source, now)
            return math.inf
        return next_s

    def _universes(self, start: int, stop: int) -> range:
        return range(start // self._size, (stop - 1) // self._size + 1)

    @staticmethod
    def _introduce(stream: Stream, other: Stream) -> None:
        same_ddp_source = other.source is stream.source and stream.source.protocol == "ddp"
        if same_ddp_source or are_peers(stream, other):
            # They count as one against a third, so that the order among equals has no circle.
            stream.since_s = min(stream.since_s, other.since_s)
        if not same_ddp_source:
            stream.rivals.append(other)
            other.rivals.append(stream)
