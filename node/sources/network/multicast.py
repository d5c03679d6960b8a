"""Keeps sACN's multicast groups joined on every interface, over IPv4 and IPv6.

Each join names its interface, because a venue may have no default route. Linux allows a socket 20 IPv4 groups, but
delivers a group that any socket has joined to all that listen on its port. So idle sockets hold the
memberships, and one socket receives.
"""

import errno
import fcntl
import resource
import socket
import struct
from collections.abc import Hashable, Iterable, Set
from contextlib import suppress

from node.base.interfaces import Interface
from node.base.wording import spans
from outputs.findings import Finding
from protocols import sacn

_OPEN_FILES = 65_536
_REMEDIES = {
    errno.EMFILE: "Set node.interface, or raise the open-file limit (ulimit -Hn, or LimitNOFILE= under systemd).",
    errno.ENOBUFS: "Run sudo sysctl -w net.ipv4.igmp_max_memberships=20 net.core.optmem_max=131072",
    errno.ENOMEM: "Run sudo sysctl -w net.core.optmem_max=131072",
}
_FULL = (errno.ENOBUFS, errno.ENOMEM)  # how IPv4 and IPv6 say that a socket can hold no more groups


class Memberships:
    def __init__(self) -> None:
        self._groups: dict[Hashable, _Groups] = {}
        self.findings: list[Finding] = []

    def follow(self, interfaces: Iterable[Interface], universes: Set[int]) -> None:
        """Joins and leaves only what differs from last time, and tries again what failed."""
        # If files run short, the likeliest way for a console's packets gets them.
        running = sorted((each for each in interfaces if each.running), key=_is_unlikely)
        # A new key leaves and joins again, which is the only way to make the kernel report to a snooping switch.
        wanted: dict[Hashable, tuple[socket.AddressFamily, Interface]] = {
            **{(each.index, each.breaks, each.addresses): (socket.AF_INET, each) for each in running},
            **{(each.index, each.breaks): (socket.AF_INET6, each) for each in running if each.has_ipv6},
        }
        for key in self._groups.keys() - wanted.keys():
            self._groups.pop(key).close()
        self.findings = []
        for key, (family, interface) in wanted.items():
            groups = self._groups.setdefault(key, _Groups(family, interface.index))
            try:
                groups.hold(universes)
            except OSError as error:
                self.findings.append(_finding(interface, family, universes - groups.joined.keys(), error))

    def close(self) -> None:
        self.follow((), set())


class _Groups:
    """The memberships of one interface in one address family."""

    def __init__(self, family: socket.AddressFamily, index: int) -> None:
        self._family, self._index = family, index
        self.joined: dict[int, socket.socket] = {}  # each universe's holder
        self._with_room: set[socket.socket] = set()

    def hold(self, universes: Set[int]) -> None:
        for universe in self.joined.keys() - universes:
            holder = self.joined.pop(universe)
            self._with_room.add(holder)
            with suppress(OSError):  # the interface has just gone
                self._set(holder, universe, member=False)
        for universe in sorted(universes - self.joined.keys()):
            self.joined[universe] = self._join(universe)

    def close(self) -> None:
        for holder in {*self.joined.values(), *self._with_room}:
            holder.close()

    def _join(self, universe: int) -> socket.socket:
        for holder in list(self._with_room):
            try:
                self._set(holder, universe, member=True)
                return holder
            except OSError as error:
                if error.errno not in _FULL:
                    raise
            self._with_room.remove(holder)
            if holder not in self.joined.values():
                holder.close()
        holder = _new_holder(self._family)
        self._with_room.add(holder)
        self._set(holder, universe, member=True)
        return holder

    def _set(self, holder: socket.socket, universe: int, *, member: bool) -> None:
        if self._family == socket.AF_INET:
            option = socket.IP_ADD_MEMBERSHIP if member else socket.IP_DROP_MEMBERSHIP
            request = struct.pack("4s4xi", socket.inet_aton(sacn.group(universe)), self._index)
            holder.setsockopt(socket.IPPROTO_IP, option, request)
        else:
            option = socket.IPV6_JOIN_GROUP if member else socket.IPV6_LEAVE_GROUP
            request = struct.pack("16si", socket.inet_pton(self._family, f"ff18::8300:{universe:x}"), self._index)
            holder.setsockopt(socket.IPPROTO_IPV6, option, request)


def _new_holder(family: socket.AddressFamily) -> socket.socket:
    """High in the file table: the low end stays free for devices and the web, and for libraries that use select()."""
    limit, hard_limit = resource.getrlimit(resource.RLIMIT_NOFILE)
    if limit < min(hard_limit, _OPEN_FILES):
        limit = min(hard_limit, _OPEN_FILES)
        resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard_limit))
    with socket.socket(family, socket.SOCK_DGRAM) as low:
        return socket.socket(fileno=fcntl.fcntl(low, fcntl.F_DUPFD_CLOEXEC, min(1024, limit // 4)))


def _is_unlikely(interface: Interface) -> bool:
    return all(address.is_loopback for address in interface.addresses)


def _finding(interface: Interface, family: socket.AddressFamily, missing: Iterable[int], error: OSError) -> Finding:
    version = "IPv4" if family == socket.AF_INET else "IPv6"
    return Finding(
        "multicast_join",
        f"sACN universes {spans(missing)} cannot come by {version} multicast on {interface.name}: {error.strerror}.",
        _REMEDIES.get(error.errno or 0, "Send them by unicast, or set node.interface to another interface."),
    )
