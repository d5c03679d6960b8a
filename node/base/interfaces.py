"""The machine's network interfaces, and word of when they change."""

import asyncio
import fcntl
import socket
import struct
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from ipaddress import IPv4Interface

import ifaddr

from node.base.errors import UserError
from node.base.links import links, lost_ipv4
from node.base.wording import printable
from outputs.findings import Finding

_LINKS_AND_ADDRESSES = 0x001 | 0x010 | 0x100  # RTMGRP_LINK, RTMGRP_IPV4_IFADDR, RTMGRP_IPV6_IFADDR
_SIOCGIFHWADDR = 0x8927
_SETTLE_S = 0.2


@dataclass(frozen=True)
class Interface:
    index: int
    name: str
    addresses: tuple[IPv4Interface, ...]
    has_ipv6: bool
    running: bool = True
    breaks: int = 0  # grows whenever its link or an IPv4 address goes, however briefly
    is_veth: bool = False  # a virtual cable, as into a container


def interfaces(only: str | None = None, addresses_lost: Counter[int] | None = None) -> list[Interface]:
    ips: dict[int | None, list[ifaddr.IP]] = {}
    for adapter in ifaddr.get_adapters():  # an alias such as eth0:1 is an adapter with its interface's index
        ips.setdefault(adapter.index, []).extend(adapter.ips)
    return [
        Interface(
            index,
            name,
            tuple(IPv4Interface((ip.ip, ip.network_prefix)) for ip in ips.get(index, ()) if ip.is_IPv4),
            any(ip.is_IPv6 for ip in ips.get(index, ())),
            running,
            carrier_changes + (addresses_lost[index] if addresses_lost else 0),
            is_veth,
        )
        for index, name, running, carrier_changes, is_veth in links()
        if only in (None, name)
    ]


def missing(name: str | None) -> Finding:
    message = f"There is no network interface {name}."
    names = ", ".join(each.name for each in interfaces())
    return Finding("interface_missing", message, f"Plug it in, or set node.interface to one of {names}.")


@lru_cache(64)
def mac_of(interface: Interface) -> bytes:
    try:
        with socket.socket(type=socket.SOCK_DGRAM) as handle:
            return fcntl.ioctl(handle, _SIOCGIFHWADDR, struct.pack("40s", interface.name.encode()))[18:24]
    except OSError:  # unplugged just now
        return bytes(6)


def named_interfaces(only: str | None) -> list[Interface]:
    """For a command's --interface."""
    if not (chosen := interfaces(only)):
        names = ", ".join(each.name for each in interfaces())
        raise UserError(f"There is no network interface {printable(only or '')}. Choose from {names}.")
    return chosen


class InterfaceWatch:
    """Keeps `current` up to date from the kernel's notices, and calls `on_change`."""

    def __init__(self, only: str | None, on_change: Callable[[], object]) -> None:
        self._only, self._on_change = only, on_change
        self._loop = asyncio.get_running_loop()
        self._notices = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW | socket.SOCK_NONBLOCK, socket.NETLINK_ROUTE)
        self._notices.bind((0, _LINKS_AND_ADDRESSES))
        self._loop.add_reader(self._notices, self._noticed)
        self._pending: asyncio.TimerHandle | None = None
        self._addresses_lost: Counter[int] = Counter()
        self.current = interfaces(only)

    def narrow(self, only: str | None) -> None:
        self._only = only
        self._look()

    def close(self) -> None:
        if self._pending:
            self._pending.cancel()
        self._loop.remove_reader(self._notices)
        self._notices.close()

    def _noticed(self) -> None:
        with suppress(OSError):  # an overrun is a notice too
            self._addresses_lost.update(lost_ipv4(self._notices.recv(65_536)))
        self._pending = self._pending or self._loop.call_later(_SETTLE_S, self._look)

    def _look(self) -> None:
        self._pending = None
        try:
            before, self.current = self.current, interfaces(self._only, self._addresses_lost)
        except OSError:  # out of files or memory, for now
            self._pending = self._loop.call_later(_SETTLE_S, self._look)
            return
        self._addresses_lost = Counter({each.index: self._addresses_lost[each.index] for each in self.current})
        if self.current != before:
            self._on_change()
