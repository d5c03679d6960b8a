"""The rules for DDP. Each run of a packet's channels that the node reads is a stream, called a block."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

from node.base.ranges import overlap
from node.settings.model import InputSettings
from node.sources.network.rules import Rules
from node.sources.network.senders import Batch, Origin, PacketStream, Sender
from protocols import ddp

MAX_BLOCKS = 4096  # of one source; its oldest block makes room for a new one
_MOST_OVERLAPS = 8  # likewise, of one source's blocks on the same channel


@dataclass(slots=True, eq=False, kw_only=True)
class DdpSender(Sender):
    """DDP counts a sender's packets, not a stream's."""

    sequence: int = 0
    highest_sequence: int = 0
    last_offset: int = 0
    lowest_offset: float = math.inf
    ascends: bool = True
    lost_one: bool = False


class DdpRules(Rules):
    protocol, sender_class = "ddp", DdpSender

    def replan(self, settings: InputSettings, now: float) -> None:
        own = settings.ddp
        self.policy.timeout_s, self._priority, self._first_offset = own.timeout_s, own.priority, own.first_channel - 1
        self._destinations = {ddp.DISPLAY, ddp.ALL, own.destination}
        self._keep_senders((own.enabled, own.first_channel), own.priority, now)
        self._blocks = lru_cache(MAX_BLOCKS)(self._find_blocks)

    def receive(self, batch: Batch, now: float) -> None:
        for datagram, origin in batch:
            packet = ddp.parse(datagram)
            if not isinstance(packet, ddp.Data):
                self._pass_on(packet, origin, now)
            elif packet.destination not in self._destinations:
                self._drop("destination", origin[0], packet.destination, now)
            elif sender := self._sender(origin[0], packet.offset, now):
                if packet.levels:
                    self._take(cast("DdpSender", sender), packet, datagram, origin, now)
                if packet.push:
                    sender.syncs += 1
                    self._engine.sync(sender, sender.groups[0], ddp.SYNC_LOSS_S, now)

    def _take(self, sender: DdpSender, packet: ddp.Data, datagram: bytes, origin: Origin, now: float) -> None:
        levels, is_read = packet.levels, False
        blocks = self._blocks(packet.offset, len(levels))
        if blocks and (first := sender.streams.get(blocks[0][0])) and first.is_double(datagram, origin, now):
            self._drop("out_of_order", sender.address, packet.offset, now)
            return
        gaps = self._follow(sender, packet) if packet.sequence or sender.sequence else 0
        for key, span, levels_in in blocks:
            stream = sender.streams.get(key)
            if stream is None or stream.stop != span.stop:
                stream = self._new_block(sender, key, packet.offset, span, now)
            if stream:
                stream.datagram, stream.origin = datagram, origin
                stream.slots_in = slice(packet.levels_at, packet.levels_at + len(levels))
                if gaps:
                    stream.counter.gaps, stream.surely_lost, gaps = (
                        stream.counter.gaps + gaps,
                        stream.surely_lost + 1,
                        0,
                    )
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
        # Some senders count from 1 in each frame, or wrap before 15.
        starts_again = packet.sequence == 1 and sender.sequence == sender.highest_sequence
        gaps = (packet.sequence - sender.sequence - 1) % 15 if counts and not starts_again else 0
        sender.highest_sequence = max(sender.highest_sequence, packet.sequence)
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
