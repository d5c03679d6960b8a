"""Each protocol's rules: which packets count, and where their levels belong."""

from collections import Counter

from node.plan import Plan
from node.reception.frames import Frames
from node.reception.sources import Source, Sources, Stream
from node.reception.sync import Sync
from protocols import artnet, ddp, sacn
from protocols.rejects import Reject

Peer = tuple[str, int, int]  # a sender's address and port, and the index of our interface


class Input:
    protocol: str
    loss_s: float

    def __init__(self, plan: Plan, frames: Frames, sources: Sources, sync: Sync) -> None:
        self._settings = plan.settings.inputs
        self._size = self._settings.channels_per_universe
        self._patched = set(plan.universes)
        self._frames, self._sources, self._sync = frames, sources, sync
        self.dropped: Counter[str] = Counter()

    def receive(self, datagram: bytes, peer: Peer, now: float) -> None:
        raise NotImplementedError

    def _stream(self, key: tuple[object, ...], address: str, number: int, first: int, now: float) -> Stream | None:
        """A universe's stream, made if this is its first packet."""
        source = self._sources.by_key.get(key)
        if source and (stream := source.streams.get(number)):
            return stream
        if number - first not in self._patched:
            self.dropped["unpatched"] += 1
            return None
        source = source or self._sources.admit(key, self.protocol, address, self.loss_s, now)
        start = (number - first) * self._size
        if not (stream := self._sources.add_stream(source, number, start, start + self._size) if source else None):
            self.dropped["over_limit"] += 1
        return stream


class ArtNetInput(Input):
    protocol, loss_s = "artnet", artnet.LOSS_S

    def receive(self, datagram: bytes, peer: Peer, now: float) -> None:
        packet = artnet.parse(datagram)
        if isinstance(packet, Reject):
            self.dropped[packet] += 1
            return
        key = (peer[0], packet.physical)
        if not (stream := self._stream(key, peer[0], packet.universe, self._settings.artnet.first_universe, now)):
            return
        if packet.sequence == 0 or stream.sequence == 0:
            step, stream.sequence = 1, packet.sequence
        elif not (step := stream.follow(packet.sequence, now)):
            self.dropped["out_of_order"] += 1
            return
        stream.last_s = stream.source.last_s = now
        self._frames.write(stream.shares, stream.start, packet.levels[: self._size], step, now)


class SacnInput(Input):
    protocol, loss_s = "sacn", sacn.LOSS_S

    def receive(self, datagram: bytes, peer: Peer, now: float) -> None:
        # Nearly every packet is like its stream's last, so all that was decided then still holds.
        stream = self._sources.by_envelope.get(sacn.envelope(datagram))
        if not (stream and stream.source.address == peer[0] and stream.length == len(datagram)):
            self._judge(datagram, peer, now)
        elif step := stream.follow(datagram[sacn.SEQUENCE_AT], now):
            stream.last_s = now
            levels = datagram[sacn.SLOTS_AT : sacn.SLOTS_AT + self._size]
            self._frames.write(stream.shares, stream.start, levels, step, now)
        else:
            self.dropped["out_of_order"] += 1

    def _judge(self, datagram: bytes, peer: Peer, now: float) -> None:
        packet = sacn.parse(datagram)
        if isinstance(packet, Reject):
            self.dropped[packet] += 1
            return
        if packet.options & sacn.PREVIEW:
            self.dropped["preview"] += 1
            return
        key = (peer[0], packet.cid)
        if not (stream := self._stream(key, peer[0], packet.universe, self._settings.sacn.first_universe, now)):
            return
        if not (step := stream.follow(packet.sequence, now)):
            self.dropped["out_of_order"] += 1
        elif packet.options & sacn.TERMINATED:
            self._sources.remove_stream(stream)
        elif packet.start_code != sacn.LEVELS:
            self.dropped["start_code"] += 1
        else:
            stream.last_s = stream.source.last_s = now
            self._sources.remember(stream, sacn.envelope(datagram), sacn.SLOTS_AT + len(packet.slots))
            self._frames.write(stream.shares, stream.start, packet.slots[: self._size], step, now)


class DdpInput(Input):
    protocol, loss_s = "ddp", ddp.LOSS_S

    def receive(self, datagram: bytes, peer: Peer, now: float) -> None:
        packet = ddp.parse(datagram)
        if isinstance(packet, Reject):
            self.dropped[packet] += 1
            return
        source = self._sources.by_key.get(peer[0]) or self._sources.admit(peer[0], "ddp", peer[0], self.loss_s, now)
        if not source:
            self.dropped["over_limit"] += 1
            return
        source.last_s = now
        if packet.sequence and datagram == source.last_datagram:
            self.dropped["out_of_order"] += 1
            return
        source.last_datagram = datagram
        if packet.levels:
            self._take(source, packet, now)
        if packet.push:
            self._sync.release(source)

    def _take(self, source: Source, packet: ddp.Data, now: float) -> None:
        if source.lost_one and packet.offset < source.last_offset and not source.synced:
            # With a packet lost, no offset need repeat before the next frame's data is in.
            source.lost_one = False
            for frame in list(self._frames.open):
                self._frames.close(frame)
        if packet.sequence not in (source.sequence, source.sequence % 15 + 1):
            source.lost_one = True
        source.sequence, source.last_offset = packet.sequence, packet.offset
        offset = packet.offset - (self._settings.ddp.first_channel - 1)
        start, stop = max(offset, 0), min(offset + len(packet.levels), len(self._frames.space))
        if start >= stop:
            self.dropped["unpatched"] += 1
            return
        stream = source.streams.get(packet.offset)
        if stream and stream.stop != stop:
            self._sources.remove_stream(stream)
            stream = None
        if not (stream := stream or self._sources.add_stream(source, packet.offset, start, stop)):
            self.dropped["over_limit"] += 1
            return
        stream.last_s = now
        levels = packet.levels[start - offset : stop - offset]
        if source.synced:
            self._sync.hold(stream, levels, now + 0.25)
        else:
            self._frames.write(stream.shares, start, levels, 1, now)
