"""The rules for DDP."""

from node.engine.streams import Source, Stream
from node.sources.network.rules import Peer, Rules
from protocols import ddp
from protocols.rejects import Reject

MAX_BLOCKS = 4096  # of one source; its oldest block makes room for a new one
_DOUBLED_S = 0.005  # the same datagram after longer is a still picture from a sender whose number never changes
_MOST_OVERLAPS = 8  # likewise, of one source's blocks on the same channel


class DdpRules(Rules):
    protocol, loss_s = "ddp", ddp.LOSS_S

    def receive(self, datagram: bytes, peer: Peer, now: float) -> None:
        match packet := ddp.parse(datagram):
            case ddp.Data():
                if source := self._source(peer[0], packet.offset, now):
                    self._data(source, packet, datagram, now)
            case Reject():
                self._drop(packet, peer[0], None, now)
            case _:
                self.on_request(packet, peer, now)

    def _data(self, source: Source, packet: ddp.Data, datagram: bytes, now: float) -> None:
        doubled = packet.sequence and datagram == source.last_datagram
        source.last_datagram = datagram
        if doubled and (stream := source.streams.get(packet.offset)) and now - stream.last_s < _DOUBLED_S:
            self._drop("out_of_order", source.address, packet.offset, now)
            return
        if packet.levels:
            self._take(source, packet, now)
        if packet.push:
            source.syncs += 1
            self._mixer.sync(source.gates[0], ddp.SYNC_LOSS_S, source.streams.values(), now)

    def _take(self, source: Source, packet: ddp.Data, now: float) -> None:
        if source.lost_one and source.ascends and packet.offset < source.last_offset:
            # With a packet lost, no offset need repeat before the next frame's data is in.
            source.lost_one = False
            self._mixer.close_open(source.streams.values())
        counts = packet.sequence and source.sequence and packet.sequence != source.sequence
        gaps = (packet.sequence - source.sequence - 1) % 15 if counts else 0
        source.lost_one |= gaps > 0
        if not gaps and source.lowest_offset < packet.offset < source.last_offset:
            source.ascends = False
        source.lowest_offset = min(source.lowest_offset, packet.offset)
        source.sequence, source.last_offset = packet.sequence, packet.offset
        offset = packet.offset - (self._settings.ddp.first_channel - 1)
        channels = range(max(offset, 0), min(offset + len(packet.levels), len(self._parts.frames.space)))
        if channels and (stream := self._block(source, packet, channels, now)):
            stream.gaps, stream.slots = stream.gaps + gaps, packet.levels
            self._mixer.take(stream, packet.levels[channels.start - offset : channels.stop - offset], 1, now)
            if stream.shares:
                return
        self._drop("unpatched", source.address, packet.offset, now, len(packet.levels))

    def _block(self, source: Source, packet: ddp.Data, channels: range, now: float) -> Stream | None:
        old = source.streams.get(packet.offset)
        if old and old.stop == channels.stop:
            return old
        if old:
            self._sources.remove_stream(old, now)
        overlaps = [
            stream
            for stream in self._sources.in_universe(channels.start // self._size)
            if stream.source is source and stream.start < channels.stop and channels.start < stream.stop
        ]
        if len(overlaps) >= _MOST_OVERLAPS:
            self._sources.remove_stream(overlaps[0], now)
        elif len(source.streams) >= MAX_BLOCKS:
            self._sources.remove_stream(next(iter(source.streams.values())), now)
        stream = self._add_stream(source, packet.offset, packet.offset, channels, self._settings.ddp.priority, now)
        if stream and old:
            old.shorten(now)
            stream.longer = old.longer
            stream.since_s, stream.packets = min(stream.since_s, old.since_s), old.packets
        return stream
