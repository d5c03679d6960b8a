"""The addresses by which an asker knows this node."""

from collections.abc import Iterable
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Interface

from node.base.interfaces import Interface, mac_of
from node.sources.network.senders import Peer


@dataclass(frozen=True)
class Identity:
    address: IPv4Interface
    mac: bytes


def facing(peer: Peer, interfaces: Iterable[Interface]) -> Identity | None:
    """Of the interface that a request came in on, the address in the asker's network, or else its first."""
    interface = next((each for each in interfaces if each.index == peer[2]), None)
    if not interface or not interface.addresses:
        return None
    asker = IPv4Address(peer[0])
    address = next((each for each in interface.addresses if asker in each.network), interface.addresses[0])
    return Identity(address, mac_of(interface))
