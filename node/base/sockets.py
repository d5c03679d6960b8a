"""Opens the node's listening sockets, or says why it cannot."""

import errno
import socket
import struct

from node.base.errors import UserError

IP_PKTINFO = 8
LOW_PORT_REMEDY = (
    "Run it from its Docker image or systemd unit, "
    "or run sudo sysctl -w net.ipv4.ip_unprivileged_port_start={port} (keep it in /etc/sysctl.d/)."
)
_SO_MEMINFO, _SO_BINDTOIFINDEX = 55, 62
_MEMINFO = struct.Struct("32xI")  # the ninth figure is the drops


def bound(
    kind: socket.SocketKind,
    port: int,
    interface: str | None,
    purpose: str,
    family: socket.AddressFamily = socket.AF_INET,
) -> socket.socket:
    """On the wildcard address, since any other misses broadcast and multicast; `interface` narrows it."""
    listener = socket.socket(family, kind | socket.SOCK_NONBLOCK)
    try:
        # For UDP this shares the port with a console on the same machine.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if interface:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, interface.encode())
        if family == socket.AF_INET6:
            listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        listener.bind(("", port))
        if kind == socket.SOCK_STREAM:
            listener.listen()
        elif family == socket.AF_INET:
            listener.setsockopt(socket.IPPROTO_IP, IP_PKTINFO, 1)
        else:
            listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_RECVPKTINFO, 1)
    except OSError as error:
        listener.close()
        transport = "TCP" if kind == socket.SOCK_STREAM else "UDP"
        cause = f"Cannot listen for {purpose} on {transport} port {port}: {error.strerror}."
        raise UserError(f"{cause} {_remedy(error, port)}") from None
    return listener


def address_towards(address: str, port: int, interface_index: int) -> str:
    """The address that the kernel gives our datagrams to there; 0.0.0.0 if it will not say."""
    try:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            probe.setsockopt(socket.SOL_SOCKET, _SO_BINDTOIFINDEX, interface_index)
            probe.connect((address, port))  # sends nothing: it only looks up the route
            return str(probe.getsockname()[0])
    except OSError:
        return "0.0.0.0"


def dropped(listener: socket.socket) -> int:
    """How many datagrams the kernel has thrown away, nearly always for want of room."""
    try:
        return int(_MEMINFO.unpack(listener.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO.size))[0])
    except (OSError, struct.error):  # an emulated kernel may not say
        return 0


def _remedy(error: OSError, port: int) -> str:
    match error.errno:
        case errno.EADDRINUSE:
            return f"Stop the program that has it (sudo ss -tulpn sport = :{port} names it), or set another port."
        case errno.EACCES:
            return f"{LOW_PORT_REMEDY.format(port=port)} Or set a port above 1023."
    return "Check node.interface; naming one needs Linux 5.7 or later."
