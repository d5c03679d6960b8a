"""FPP's MultiSync ping, by which FPP and xLights list the systems on a network. Its other packets are not for us."""

import struct
from dataclasses import dataclass
from ipaddress import IPv4Address

from protocols.text import cut

PORT = 32320
GROUP = "239.70.80.80"
OTHER_SYSTEM = 0xC0  # a type below 0x80 would claim to be FPP

_PING = b"FPPD\x04"
_HEADER_BYTES = 7
_SHORTEST_PAYLOAD = 98  # of the first version
_VERSION, _ANNOUNCE, _DISCOVER, _BRIDGE_MODE = 3, 0, 1, 1
_PAYLOAD = struct.Struct(">BBBHHB4s65s41s41s121s14x")


@dataclass(frozen=True)
class Announcement:
    name: str
    address: IPv4Address
    model: str
    version: str  # beginning MAJOR.MINOR
    channels: range  # from 0


def is_discover(datagram: bytes) -> bool:
    """Whether it asks every system to announce itself."""
    return (
        datagram.startswith(_PING)
        and _SHORTEST_PAYLOAD <= int.from_bytes(datagram[5:7], "little") == len(datagram) - _HEADER_BYTES
        and datagram[8] == _DISCOVER
    )


def build_announcement(system: Announcement) -> bytes:
    major, minor = map(int, system.version.split(".")[:2])
    payload = _PAYLOAD.pack(
        *(_VERSION, _ANNOUNCE, OTHER_SYSTEM, major, minor, _BRIDGE_MODE, system.address.packed),
        *(cut(system.name, 64), cut(system.version, 40), cut(system.model, 40)),
        f"{system.channels.start}-{system.channels.stop - 1}".encode(),
    )
    return _PING + len(payload).to_bytes(2, "little") + payload
