"""The rules for DDP. Each run of a packet's channels that the node reads is a stream, called a block."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

from node.base.ranges import overlap
from node.settings.model import InputSettings
from node.sources.network.rules import Rules
from node.sources.network.senders import Batch, PacketStream, Sender
from protocols import ddp
from protocols.rejects import Reject

MAX_BLOCKS = 4096  # of one source; its oldest block makes room for a new one
_MOST_OVERLAPS = 8  # likewise, of one source's blocks on the same channel
_DOUBLED_S = 0.005  # the same datagram after longer is a still picture from a sender whose number never changes


@dataclass(slots=True, eq=False, kw_only=True)
class DdpSender(Sender):
    """DDP counts a sender's packets, not a stream's."""

    sequence: int = 0
    last_datagram: bytes = b""
    last_s: float = -math.inf
    last_offset: int = 0
    lowest_offset: float = math.inf
    ascends: bool = True
    lost_one: bool = False


class DdpRules(Rules):
    protocol, sender_class = "ddp", DdpSender

    def replan(self, settings: InputSettings, now: float) -> None:
        own = settings.ddp
        self.policy.timeout_s, self._priority, self._first_offset = ddp.LOSS_S, own.priority, own.first_channel - 1
        self._keep_senders((own.enabled, own.first_channel), own.priority, now)
        self._blocks = lru_cache(MAX_BLOCKS)(self._find_blocks)

    def receive(self, batch: Batch, now: float) -> None:
        for datagram, peer in batch:
            packet = ddp.parse(datagram)
            if isinstance(packet, ddp.Data):
                if sender := self._sender(peer[0], packet.offset, now):
                    self._data(cast("DdpSender", sender), packet, datagram, now)
            elif isinstance(packet, Reject):
                self._drop(packet, peer[0], None, now)
            else:
                self._publish(packet, peer, now)

    def _data(self, sender: DdpSender, packet: ddp.Data, datagram: bytes, now: float) -> None:
        if packet.levels:
            if packet.sequence and datagram == sender.last_datagram and now - sender.last_s < _DOUBLED_S:
                self._drop("out_of_order", sender.address, packet.offset, now)
                return
            self._take(sender, packet, now)
        sender.last_datagram, sender.last_s = datagram, now
        if packet.push:
            sender.syncs += 1
            self._engine.sync(sender, sender.groups[0], ddp.SYNC_LOSS_S, now)

    def _take(self, sender: DdpSender, packet: ddp.Data, now: float) -> None:
        gaps = self._follow(sender, packet) if packet.sequence or sender.sequence else 0
        levels, is_read = packet.levels, False
        for key, span, levels_in in self._blocks(packet.offset, len(levels)):
            stream = sender.streams.get(key)
            if stream is None or stream.stop != span.stop:
                stream = self._new_block(sender, key, packet.offset, span, now)
            if stream:
                stream.datagram = levels
                if gaps:
                    stream.counter.gaps, gaps = stream.counter.gaps + gaps, 0
                self._engine.take(stream, levels[levels_in], 1, now)
                is_read = is_read or bool(stream.shares)
        if not is_read:
            self._drop("unpatched", sender.address, packet.offset, now, len(levels))

    def _follow(self, sender: DdpSender, packet: ddp.Data) -> int:
        """How many packets were lost before this one."""
        if sender.lost_one and sender.ascends and packet.offset < sender.last_offset:
            # With a packet lost, no offset need repeat before the next frame's data is in.
            sender.lost_one = False
            self._engine.end_frames(sender.streams.values())
        counts = packet.sequence and sender.sequence and packet.sequence != sender.sequence
        gaps = (packet.sequence - sender.sequence - 1) % 15 if counts else 0
        sender.lost_one |= gaps > 0
        if packet.offset < sender.lowest_offset:
            sender.lowest_offset = packet.offset
        elif not gaps and sender.lowest_offset < packet.offset < sender.last_offset:
            sender.ascends = False
        sender.sequence, sender.last_offset = packet.sequence, packet.offset
        return gaps

    def _find_blocks(self, offset: int, length: int) -> list[tuple[int, range, slice]]:
        """Each one's key, its place in the channel space, and its place in the packet's levels."""
        start = offset - self._first_offset
        return [
            (first + self._first_offset if first > 0 else offset, span, slice(first - start, first - start + len(span)))
            for first, span in self._engine.space.runs(range(start, start + length))
        ]

    def _new_block(self, sender: Sender, key: int, offset: int, span: range, now: float) -> PacketStream | None:
        if old := sender.streams.get(key):
            self._sources.remove_stream(old, now)
        overlaps = [
            stream
            for stream in self._sources.in_universe(self._engine.space.indexes(span).start)
            if stream.source is sender and overlap(stream.span, span)
        ]
        if len(overlaps) >= _MOST_OVERLAPS:
            self._sources.remove_stream(overlaps[0], now)
        elif len(sender.streams) >= MAX_BLOCKS:
            self._sources.remove_stream(next(iter(sender.streams.values())), now)
        if stream := self._add_stream(sender, key, offset, span, self._priority, now):
            stream.slots_in = slice(None)
            self._sources.feed(stream)
            if old:
                stream.length, stream.longer, stream.packets, stream.marks = (
                    old.length,
                    old.longer,
                    old.packets,
                    old.marks,
                )
                stream.since_s = min(stream.since_s, old.since_s)
        return stream
