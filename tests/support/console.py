"""A console that sends whole pictures to a node with the default input settings."""

import itertools

from tests.support.packets import art_dmx, ddp_data, sacn_data
from tests.support.process import Ports

CHANNELS_PER_UNIVERSE = 510
DDP_BLOCK_BYTES = 1440


def split(picture, size=CHANNELS_PER_UNIVERSE):
    return [picture[start : start + size] for start in range(0, len(picture), size)]


class Console:
    """Sends `protocol` ("artnet", "sacn" or "ddp") through a UDP socket to `address`; sACN with none is multicast."""

    def __init__(self, socket, protocol, address=None, ports=None):
        assert address or protocol == "sacn"
        self.socket = socket
        self._protocol = protocol
        self._address = address
        self._port = getattr(ports or Ports(), protocol)
        self._frames = itertools.count()

    def send(self, picture):
        for datagram in self.next_frame(picture):
            self.socket.sendto(*datagram)

    def next_frame(self, picture):
        """The (packet, destination) pairs of the stream's next frame."""
        return [
            (packet, (self._address or f"239.255.{universe >> 8}.{universe & 255}", self._port))
            for universe, packet in enumerate(self._packets(picture, next(self._frames)), 1)
        ]

    def _packets(self, picture, frame):
        if self._protocol == "artnet":
            return [art_dmx(universe, data, 1 + frame % 255) for universe, data in enumerate(split(picture))]
        if self._protocol == "sacn":
            return [sacn_data(universe, data, frame % 256) for universe, data in enumerate(split(picture), 1)]
        blocks = split(picture, DDP_BLOCK_BYTES)
        return [ddp_data(index * DDP_BLOCK_BYTES, data, index == len(blocks) - 1) for index, data in enumerate(blocks)]
