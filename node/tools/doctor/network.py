"""Checks on the interfaces, and on the kernel's limits for multicast and bursts."""

import fcntl
import socket
import struct
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from node.base.interfaces import interfaces, missing
from node.sources.network.buffers import size_buffers
from node.sources.network.container import bridge_findings
from node.sources.network.multicast import Memberships
from node.tools.doctor.visit import Verdict, Visit, note, ok, problem
from outputs.findings import Finding

_SIOCGIFFLAGS, _IFF_MULTICAST = 0x8913, 0x1000
_IFREQ = struct.Struct("16sH22x")


def links(visit: Visit) -> Iterator[Verdict]:
    only = visit.plan.settings.node.interface
    if not visit.interfaces:
        yield problem(missing(only))
        return
    running = [each for each in visit.interfaces if each.running and (only or each.name != "lo")]
    if not running:
        message = f"{only} has no link." if only else "No network interface has a link."
        yield problem(Finding("no_link", message, "Check the cable and the switch; ip link shows each state."))
    yield from map(note, bridge_findings(running))
    for each in running:
        if each.addresses:
            yield ok(f"{each.name} is up, at {', '.join(map(str, each.addresses))}.")
        else:
            remedy = f"Give it one in the console's range, such as: sudo ip address add 2.0.0.10/8 dev {each.name}"
            level = note if any(other.addresses for other in running) else problem
            yield level(Finding("no_address", f"{each.name} has no IPv4 address.", remedy))
        if visit.plan.settings.inputs.sacn.enabled and each.name != "lo" and not _takes_multicast(each.name):
            remedy = f"Run sudo ip link set {each.name} multicast on, or send by unicast."
            level = note if len(running) > 1 else problem
            yield level(Finding("multicast_off", f"{each.name} has multicast turned off.", remedy))


def joins(visit: Visit) -> Iterator[Verdict]:
    """A real join is announced to the switch, so every interface's joins are rehearsed on loopback."""
    sacn, loopbacks = visit.plan.settings.inputs.sacn, interfaces("lo")
    if not (sacn.enabled and loopbacks):
        return
    universes, loopback = set(visit.plan.universes("sacn")), loopbacks[0]
    stand_ins = [
        replace(each, index=loopback.index, breaks=number, has_ipv6=each.has_ipv6 and loopback.has_ipv6)
        for number, each in enumerate(visit.interfaces)
    ]
    with closing(Memberships()) as memberships:
        memberships.follow(stand_ins, universes)
        findings = memberships.findings
    yield from map(problem, findings)
    if not findings and any(each.running for each in stand_ins):
        yield ok(f"The kernel allows the groups of all {len(universes)} sACN universes.")


def receive_buffer(visit: Visit) -> Iterator[Verdict]:
    with socket.socket(type=socket.SOCK_DGRAM) as unbound:
        findings = size_buffers([unbound], len(visit.plan.space.universes))
    yield from map(problem, findings)
    if not findings:
        yield ok("The receive buffer holds a frame from a main and a backup console.")


def _takes_multicast(name: str) -> bool:
    with socket.socket(type=socket.SOCK_DGRAM) as unbound:
        _, flags = _IFREQ.unpack(fcntl.ioctl(unbound, _SIOCGIFFLAGS, _IFREQ.pack(name.encode(), 0)))
    return bool(flags & _IFF_MULTICAST)
