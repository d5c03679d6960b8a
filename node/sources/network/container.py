"""Notices Docker's bridge network, where a console's multicast and broadcast do not arrive."""

import socket
import struct
from collections.abc import Sequence
from pathlib import Path

from node.base.interfaces import Interface
from outputs.findings import Finding

_MARKS = (Path("/.dockerenv"), Path("/run/.containerenv"))


def bridge_findings(interfaces: Sequence[Interface]) -> list[Finding]:
    """On a bridge, every link is a virtual cable whose address the engine has written into /etc/hosts."""
    outward = [each for each in interfaces if each.name != "lo" and each.addresses]
    try:
        hosts = Path("/etc/hosts").read_bytes().split() if any(each.exists() for each in _MARKS) else []
    except OSError:
        return []
    if not outward or not all(each.is_veth and str(each.addresses[0].ip).encode() in hosts for each in outward):
        return []
    message = "The node is on Docker's bridge network. Multicast and broadcast from other machines do not arrive there."
    remedy = "Start it with --network host (in Compose, network_mode: host), or publish its ports and send by unicast."
    return [Finding("docker_bridge", message, remedy)]


def is_bridge_gateway(address: str, interfaces: Sequence[Interface]) -> bool:
    """Whoever comes through a published port may seem to have this address."""
    if not bridge_findings(interfaces):
        return False
    routes = Path("/proc/net/route").read_text().splitlines()[1:]
    return address in (socket.inet_ntoa(struct.pack("=I", int(each.split()[2], 16))) for each in routes)
