"""The rules for DDP. Each run of a packet's channels that the node reads is a stream, called a block."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from node.base.ranges import overlap
from node.engine.engine import Engine
from node.settings.model import InputSettings
from node.sources.network.admission import Admission
from node.sources.network.drops import Drops
from node.sources.network.rules import Rules
from node.sources.network.senders import Batch, Origin, PacketStream, Sender
from outputs._native import Cut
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


class _Route(NamedTuple):
    """What was made of a header, which holds for each packet that has the same."""

    sender: DdpSender
    offset: int
    push: bool
    blocks: tuple[tuple[PacketStream, slice | None], ...]  # each with its part of the body, unless that is all of it
    unread: int  # how many channels it has, if no output reads any


class DdpRules(Rules):
    protocol, cut, sender_class = "ddp", Cut(ddp.SEQUENCE_AT, ddp.HEADER_BYTES), DdpSender

    def __init__(self, engine: Engine, admission: Admission, drops: Drops) -> None:
        super().__init__(engine, admission, drops)
        self._routes: dict[bytes, _Route] = {}  # by envelope

    def replan(self, settings: InputSettings, now: float) -> None:
        own = settings.ddp
        self.policy.timeout_s, self._priority, self._first_offset = own.timeout_s, own.priority, own.first_channel - 1
        self._routes.clear()
        self._destinations = {ddp.DISPLAY, ddp.ALL, own.destination}
        self._keep_senders((own.enabled, own.first_channel), own.priority, now)

    def receive(self, batch: Batch, now: float) -> None:
        routes, take = self._routes, self._engine.take
        for envelope, sequence, body, origin in batch:
            if not (route := routes.get(envelope) or self._route(envelope, sequence, body, origin, now)):
                continue
            sender, offset, push, blocks, unread = route
            sequence &= 15
            if blocks and body == blocks[0][0].body and blocks[0][0].is_double(sequence, body, origin, now):
                self._drop("out_of_order", origin[0], offset, now)
            elif blocks or unread:
                if (sequence or sender.sequence) and (gaps := self._follow(sender, offset, sequence)) and blocks:
                    blocks[0][0].counter.gaps += gaps
                    blocks[0][0].surely_lost += 1
                for stream, levels_in in blocks:
                    stream.sequence, stream.body, stream.origin = sequence, body, origin
                    take(stream, body if levels_in is None else body[levels_in], 1, now)
                if unread:
                    self._drop("unpatched", origin[0], offset, now, unread)
            if push:
                sender.syncs += 1
                self._engine.sync(sender, sender.groups[0], ddp.SYNC_LOSS_S, now)

    def _route(self, envelope: bytes, sequence: int, body: bytes, origin: Origin, now: float) -> _Route | None:
        packet = ddp.parse(self.cut.together(envelope, sequence, body) if envelope else body)
        if not isinstance(packet, ddp.Data):
            self._pass_on(packet, origin, now)
        elif packet.destination not in self._destinations:
            self._drop("destination", origin[0], packet.destination, now)
        elif isinstance(sender := self._sender(origin[0], packet.offset, now), DdpSender):
            found = list(self._blocks(sender, packet, envelope, len(body), now))
            # A later block may have taken an earlier one's room.
            blocks = tuple(each for each in found if sender.streams.get(each[0].key) is each[0])
            is_read = any(stream.shares for stream, _ in blocks)
            route = _Route(sender, packet.offset, packet.push, blocks, 0 if is_read else len(packet.levels))
            if blocks:  # it lasts as long as all of them
                self._routes[envelope] = route
            return route
        return None

    def _blocks(
        self, sender: DdpSender, packet: ddp.Data, envelope: bytes, body_bytes: int, now: float
    ) -> Iterator[tuple[PacketStream, slice | None]]:
        start, count = packet.offset - self._first_offset, len(packet.levels)
        for first, span in self._engine.space.runs(range(start, start + count)):
            stream = sender.streams.get(key := first + self._first_offset)
            if stream is None or stream.stop != span.stop:
                stream = self._new_block(sender, key, span, now)
            if stream:
                stream.forget_header()
                stream.envelope, stream.known, stream.number, stream.slot_count = (
                    envelope,
                    self._routes,
                    packet.offset,
                    count,
                )
                at = packet.levels_at - ddp.HEADER_BYTES + first - start
                yield stream, None if len(span) == body_bytes else slice(at, at + len(span))

    def _follow(self, sender: DdpSender, offset: int, sequence: int) -> int:
        """How many packets were lost before this one."""
        if sender.lost_one and sender.ascends and offset < sender.last_offset:
            # With a packet lost, no offset need repeat before the next frame's data is in.
            sender.lost_one = False
            self._engine.end_frames(sender.streams.values())
        counts = sequence and sender.sequence and sequence != sender.sequence
        # Some senders count from 1 in each frame, or wrap before 15.
        starts_again = sequence == 1 and sender.sequence == sender.highest_sequence
        gaps = (sequence - sender.sequence - 1) % 15 if counts and not starts_again else 0
        sender.highest_sequence = max(sender.highest_sequence, sequence)
        sender.lost_one |= gaps > 0
        if offset < sender.lowest_offset:
            sender.lowest_offset = offset
        elif not gaps and sender.lowest_offset < offset < sender.last_offset:
            sender.ascends = False
        sender.sequence, sender.last_offset = sequence, offset
        return gaps

    def _new_block(self, sender: Sender, key: int, span: range, now: float) -> PacketStream | None:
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
        if stream := self._add_stream(sender, key, key, span, self._priority, now):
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
