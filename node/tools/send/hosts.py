"""Finds the host that a command is to send to, and says why it cannot be reached."""

import errno
import ipaddress
import socket

from node.base.errors import UserError

IP_RECVERR = 11  # Linux; the socket module has no name for it
STALL_S = 5  # longer than the 3 s that Linux takes to give up on a silent host


def explain(error: OSError, address: str, port: int, load_flags: str) -> str:
    if isinstance(error, TimeoutError) or error.errno == errno.ENOBUFS:
        return f"The network to {address} cannot take the packets. Check the link, or lower {load_flags}."
    match error.errno:
        case errno.ECONNREFUSED:
            return (
                f"Nothing listens on UDP port {port} at {address}. "
                "Start the node there, or check --protocol and --port."
            )
        case errno.ENETUNREACH | errno.ENETDOWN:
            return (
                f"This machine has no network that reaches {address}. "
                "Check the cable, and give this machine an address in the node's subnet."
            )
        case errno.EHOSTUNREACH | errno.EHOSTDOWN:
            return f"Nothing answers at {address}. Check the node's address, power and cable."
        case _:
            return (
                f"Cannot send to {address}: {error.strerror}. "
                "Check the address, and this machine's network settings and firewall."
            )


def resolve(host: str) -> str:
    try:
        # The resolver would read a mistyped 192.168.1 as 192.168.0.1, and 010 as 8: some other device.
        if not host.strip("0123456789."):
            return str(ipaddress.IPv4Address(host))
        return str(socket.getaddrinfo(host, None, socket.AF_INET, socket.SOCK_DGRAM)[0][4][0])
    except (OSError, ValueError) as error:
        raise UserError(
            f"Cannot find the host {host!r}. Give the node's name or IPv4 address alone, such as 192.168.1.50."
        ) from error
