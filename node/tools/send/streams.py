"""Cuts frames into packets, and numbers them."""

import itertools
import uuid
from collections.abc import Iterator

from sacn.messages.data_packet import DataPacket

from protocols import artnet, ddp, sacn

_SOURCE_NAME = "pixelnode send"

# A datagram, and the multicast group that it belongs on where the protocol has groups.
Packet = tuple[bytes, str | None]


class Stream:
    """One protocol's way to turn frames into packets. It owns no socket and no clock."""

    def packets(self, frame: bytes) -> Iterator[Packet]:
        raise NotImplementedError

    def farewell(self) -> Iterator[Packet]:
        """What tells the node that the stream has ended, where the protocol can say so."""
        return iter(())


class SacnStream(Stream):
    def __init__(self, first_universe: int, channels_per_universe: int, priority: int) -> None:
        self._first_universe = first_universe
        self._channels_per_universe = channels_per_universe
        self._priority = priority
        self._cid = tuple(uuid.uuid4().bytes)
        self._universes: dict[int, DataPacket] = {}
        self._slots: dict[int, int] = {}

    def packets(self, frame: bytes) -> Iterator[Packet]:
        for universe, data in enumerate(_split(frame, self._channels_per_universe), self._first_universe):
            if universe not in self._universes:
                self._universes[universe] = DataPacket(self._cid, _SOURCE_NAME, universe, priority=self._priority)
            self._universes[universe].dmxData, self._slots[universe] = tuple(data), len(data)
            yield self._next(universe)

    def farewell(self) -> Iterator[Packet]:
        for _ in range(3):  # E1.31 6.2.6
            for universe, packet in self._universes.items():
                packet.option_StreamTerminated = True
                yield self._next(universe)

    def _next(self, universe: int) -> Packet:
        packet = self._universes[universe]
        # The library pads to 512 slots, which would black out a string that follows in the same universe.
        datagram = sacn.shortened(bytes(packet.getBytes()), self._slots[universe])
        packet.sequence_increase()
        return datagram, sacn.group(universe)


class ArtnetStream(Stream):
    def __init__(self, first_universe: int, channels_per_universe: int) -> None:
        self._first_universe = first_universe
        self._channels_per_universe = channels_per_universe
        self._sequences = itertools.cycle(range(1, 256))  # per universe; 0 would turn checking off

    def packets(self, frame: bytes) -> Iterator[Packet]:
        sequence = next(self._sequences)
        for universe, data in enumerate(_split(frame, self._channels_per_universe), self._first_universe):
            yield artnet.build_dmx(universe, data, sequence), None


class DdpStream(Stream):
    def __init__(self, first_channel: int) -> None:
        self._first_offset = first_channel - 1
        self._sequences = itertools.cycle(range(1, 16))  # per packet; 0 means unused

    def packets(self, frame: bytes) -> Iterator[Packet]:
        blocks = _split(frame, ddp.MAX_DATA)
        for index, data in enumerate(blocks):
            offset = self._first_offset + index * ddp.MAX_DATA
            yield ddp.build_data(offset, data, next(self._sequences), index == len(blocks) - 1), None


def _split(frame: bytes, size: int) -> list[bytes]:
    return [frame[start : start + size] for start in range(0, len(frame), size)]
