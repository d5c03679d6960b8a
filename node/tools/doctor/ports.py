"""Checks on the node's ports, and on a node that already has them."""

import socket
from collections.abc import Iterator

from node.base.errors import UserError
from node.base.sockets import bound
from node.base.wording import TITLES
from node.settings.plan.output import line_names
from node.tools.doctor.listeners import Listener, listeners
from node.tools.doctor.visit import Verdict, Visit, note, ok, problem
from outputs.findings import Finding

_UNUSED_GROUP = "239.255.255.254"  # above every sACN universe's
# What only an open device can show. The other checks find the rest of what spoils frames.
_MEASURED = ("spi_clock_wrong", "spi_clock_scales", "spi_no_dma")


def ports(visit: Visit) -> Iterator[Verdict]:
    settings = visit.plan.settings
    for protocol, title in TITLES.items():
        if (each := getattr(settings.inputs, protocol)).enabled:
            yield _port(visit, "udp", each.port, title)
    yield _port(visit, "tcp", visit.web_port, "the web server")


def running_node(visit: Visit) -> Iterator[Verdict]:
    if not (node := visit.node):
        return
    yield ok(f"pixelnode {node.name} is running.")
    faults = tuple(f"Output {line}:" for name in node.faulty_outputs for line in line_names(name))
    for finding in node.findings:
        yield problem(finding) if finding.code in _MEASURED or finding.message.startswith(faults) else note(finding)


def _port(visit: Visit, transport: str, port: int, purpose: str) -> Verdict:
    subject = f"{transport.upper()} port {port}, for {purpose},"
    holders = listeners(transport, port)
    if others := [each for each in holders if not _is_node(visit, each)]:
        remedy = f"Stop it (sudo ss -tulpn sport = :{port} names it), or set another port."
        if transport == "udp" and all(each.on_every_address for each in others) and _is_shared(port):
            message = f"{subject} is shared with {others[0]}, and only one of the two gets unicast."
            return note(Finding("port_shared", message, f"Send by broadcast or multicast. Or: {remedy}"))
        return problem(Finding("port_taken", f"{subject} is taken by {others[0]}.", remedy))
    if holders:
        return ok(f"{subject} is held by a running pixelnode.")
    try:
        bound(socket.SOCK_DGRAM if transport == "udp" else socket.SOCK_STREAM, port, "lo", purpose).close()
    except UserError as error:
        cause, _, remedy = str(error).partition(". ")
        return problem(Finding("cannot_listen", f"{cause}.", remedy))
    return ok(f"{subject} is free.")


def _is_node(visit: Visit, listener: Listener) -> bool:
    if listener.command:
        return listener.is_pixelnode
    return visit.node is not None and visit.node.uid == listener.uid


def _is_shared(port: int) -> bool:
    """Tries it on a group's address, where it can take no packet from the holder."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((_UNUSED_GROUP, port))
        except OSError:
            return False
    return True
