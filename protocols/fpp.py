"""FPP's MultiSync ping, by which FPP and xLights list the systems on a network. Its other packets are not for us."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from ipaddress import IPv4Address

from protocols.text import cut

PORT = 32320
GROUP = "239.70.80.80"
OTHER_SYSTEM = 0xC0  # a type below 0x80 would claim to be FPP
GENIUS = 0xAF  # another maker's. FPP Connect lists a system by its type, and has none for other systems

_PING = b"FPPD\x04"
_HEADER_BYTES = 7
_SHORTEST_PAYLOAD = 98  # of the first version
_VERSION, _ANNOUNCE, _DISCOVER = 3, 0, 1
_LONGEST_RANGES = 120
_PAYLOAD = struct.Struct(">BBBHHB4s65s41s41s121s14x")


class Mode(IntEnum):
    BRIDGE = 1
    PLAYER = 2
    LEADER = 6  # a player, with the bit for "sends MultiSync"
    REMOTE = 8


@dataclass(frozen=True)
class Announcement:
    name: str
    address: IPv4Address
    model: str
    version: str  # beginning MAJOR.MINOR
    channels: Sequence[range]  # from 0, in order
    system_type: int = OTHER_SYSTEM
    mode: Mode = Mode.BRIDGE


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
        *(_VERSION, _ANNOUNCE, system.system_type, major, minor, system.mode, system.address.packed),
        *(cut(system.name, 64), cut(system.version, 40), cut(system.model, 40)),
        _ranges(system.channels).encode(),
    )
    return _PING + len(payload).to_bytes(2, "little") + payload


def _ranges(channels: Sequence[range]) -> str:
    """If they do not fit, one range that holds them all: FPP Connect cuts a sequence to these."""
    text = ",".join(f"{each.start}-{each.stop - 1}" for each in channels)
    return text if len(text) <= _LONGEST_RANGES else f"{channels[0].start}-{channels[-1].stop - 1}"
