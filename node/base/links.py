"""The state of each link, from the kernel's routing socket (rtnetlink)."""

import socket
import struct
from collections.abc import Iterator
from typing import NamedTuple

_HEADER = struct.Struct("IHH8x")  # length, type, flags
_LINK = struct.Struct("4xiI4x")  # index, flags
_ADDRESS = struct.Struct("B3xi")  # family, index
_ATTRIBUTE = struct.Struct("HH")  # length, type
_RTM_NEWLINK, _RTM_GETLINK, _RTM_DELADDR = 16, 18, 21
_DUMP_REQUEST = 0x301
_IFLA_IFNAME, _IFLA_LINKINFO, _IFLA_CARRIER_CHANGES, _IFLA_INFO_KIND = 3, 18, 35, 1
_IFF_RUNNING = 0x40


class Link(NamedTuple):
    number: int  # the interface's index
    name: str
    running: bool
    carrier_changes: int  # shows a flap that was over before we looked
    is_veth: bool


def links() -> Iterator[Link]:
    with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE) as kernel:
        kernel.send(_HEADER.pack(_HEADER.size + _LINK.size, _RTM_GETLINK, _DUMP_REQUEST) + bytes(_LINK.size))
        while True:
            for kind, body in _records(kernel.recv(65_536), _HEADER):
                if kind != _RTM_NEWLINK:
                    return
                index, flags = _LINK.unpack_from(body)
                attributes = dict(_records(body[_LINK.size :], _ATTRIBUTE))
                name = attributes[_IFLA_IFNAME].rstrip(b"\0").decode(errors="replace")
                [changes] = struct.unpack("I", attributes.get(_IFLA_CARRIER_CHANGES, bytes(4)))
                details = dict(_records(attributes.get(_IFLA_LINKINFO, b""), _ATTRIBUTE))
                yield Link(index, name, bool(flags & _IFF_RUNNING), changes, details.get(_IFLA_INFO_KIND) == b"veth\0")


def lost_ipv4(notices: bytes) -> list[int]:
    """The indexes of the interfaces that these notices take an IPv4 address from."""
    lost = [_ADDRESS.unpack_from(body) for kind, body in _records(notices, _HEADER) if kind == _RTM_DELADDR]
    return [index for family, index in lost if family == socket.AF_INET]


def _records(data: bytes, header: struct.Struct) -> Iterator[tuple[int, bytes]]:
    """Messages and attributes alike begin with a length and a type, and are padded to four bytes."""
    at = 0
    while at + header.size <= len(data):
        length, kind, *_ = header.unpack_from(data, at)
        yield kind, data[at + header.size : at + length]
        at += (max(length, header.size) + 3) & ~3
