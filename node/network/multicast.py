"""Keeps multicast groups joined on every interface.

Each join names its interface, because a venue may have no default route. Linux allows a socket 20 groups, but
delivers a group that any socket has joined to all that listen on its port. So idle sockets hold the
memberships, and one socket receives.
"""

import socket
import struct
from collections.abc import Iterable

from node.network.interfaces import Interface
from protocols import sacn

_GROUPS_PER_SOCKET = 20


class Memberships:
    def __init__(self, universes: Iterable[int]) -> None:
        self._groups = [socket.inet_aton(sacn.group(universe)) for universe in universes]
        self._holders: dict[int, list[socket.socket]] = {}
        self.errors: dict[str, OSError] = {}

    def follow(self, interfaces: Iterable[Interface]) -> None:
        wanted = {interface.index: interface for interface in interfaces}
        for index in self._holders.keys() - wanted.keys():
            for holder in self._holders.pop(index):
                holder.close()
        for index in wanted.keys() - self._holders.keys():
            holders = self._holders[index] = []
            try:
                for count, group in enumerate(self._groups):
                    if count % _GROUPS_PER_SOCKET == 0:
                        holders.append(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
                    holders[-1].setsockopt(
                        socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, group + struct.pack("ii", 0, index)
                    )
            except OSError as error:
                self.errors[wanted[index].name] = error

    def close(self) -> None:
        self.follow(())
