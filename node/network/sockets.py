"""Opens the node's listening sockets, or says why it cannot."""

import errno
import socket

from node.errors import UserError

IP_PKTINFO = 8


def bound(kind: socket.SocketKind, port: int, interface: str | None, purpose: str) -> socket.socket:
    """On the wildcard address, since any other misses broadcast and multicast; `interface` narrows it."""
    listener = socket.socket(socket.AF_INET, kind | socket.SOCK_NONBLOCK)
    try:
        # For UDP this shares the port with a console on the same machine.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if interface:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, interface.encode())
        listener.bind(("", port))
        if kind == socket.SOCK_STREAM:
            listener.listen()
        else:
            listener.setsockopt(socket.IPPROTO_IP, IP_PKTINFO, 1)
    except OSError as error:
        listener.close()
        transport = "TCP" if kind == socket.SOCK_STREAM else "UDP"
        cause = f"Cannot listen for {purpose} on {transport} port {port}: {error.strerror}."
        raise UserError(f"{cause} {_remedy(error, port)}") from None
    return listener


def _remedy(error: OSError, port: int) -> str:
    match error.errno:
        case errno.EADDRINUSE:
            return f"Stop the program that has it (sudo ss -tulpn sport = :{port} names it), or set another port."
        case errno.EACCES:
            return f"Run sudo sysctl net.ipv4.ip_unprivileged_port_start={port}, or set a port above 1023."
    return "Check node.interface; naming one needs Linux 5.7 or later."
