"""Finds the UDP datagram in a captured frame. Checksums are passed over: a sender's card fills them in later."""

import struct
from enum import StrEnum
from typing import NamedTuple

# By LINKTYPE_ number: where the EtherType is, if there is one, and the header's length.
_LINKS = {
    1: (12, 14),  # Ethernet
    113: (14, 16),  # Linux cooked
    276: (0, 20),  # Linux cooked, version 2
    **dict.fromkeys((0, 108), (None, 4)),  # loopback on macOS, Windows and the BSDs
    **dict.fromkeys((12, 101, 228, 229), (None, 0)),  # raw IP
}
_VLAN_TAGS = {b"\x81\x00", b"\x88\xa8", b"\x91\x00"}
_IP = {b"\x08\x00", b"\x86\xdd"}
_UDP, _FRAGMENT = 17, 44
_IPV6_OPTIONS = {0, 43, 60}


class Datagram(NamedTuple):
    source: bytes  # an address of 4 or 16 bytes
    destination: bytes
    port: int  # the destination's
    payload: bytes


class Skipped(StrEnum):
    OTHER = "other"
    PARTIAL = "partial"  # cut by the snapshot length, or the first of several IP fragments
    UNKNOWN_LINK = "unknown_link"


def datagram_in(link: int, frame: bytes) -> Datagram | Skipped:
    if link not in _LINKS:
        return Skipped.UNKNOWN_LINK
    type_at, at = _LINKS[link]
    if type_at is not None:
        ether_type = frame[type_at : type_at + 2]
        while ether_type in _VLAN_TAGS:
            ether_type, at = frame[at + 2 : at + 4], at + 4
        if ether_type not in _IP:
            return Skipped.OTHER
    try:
        return _from_ip(frame[at:])
    except (IndexError, struct.error):
        return Skipped.PARTIAL


def _from_ip(packet: bytes) -> Datagram | Skipped:
    match packet[0] >> 4:
        case 4:
            fragment, protocol, source, destination = struct.unpack_from(">6xHxB2x4s4s", packet)
            at, fragment_offset, more = 4 * (packet[0] & 15), fragment & 0x1FFF, fragment & 0x2000
        case 6:
            protocol, source, destination = struct.unpack_from(">6xBx16s16s", packet)
            at, fragment_offset, more = 40, 0, 0
            while protocol in _IPV6_OPTIONS:
                protocol, at = packet[at], at + 8 + 8 * packet[at + 1]
            if protocol == _FRAGMENT:
                protocol, fragment = struct.unpack_from(">BxH", packet, at)
                at, fragment_offset, more = at + 8, fragment >> 3, fragment & 1
        case _:
            return Skipped.OTHER
    if protocol != _UDP or fragment_offset:
        return Skipped.OTHER
    port, length = struct.unpack_from(">2xHH", packet, at)
    if more or at + length > len(packet):
        return Skipped.PARTIAL
    return Datagram(source, destination, port, packet[at + 8 : at + length])
