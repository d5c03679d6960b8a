"""Sizes the kernel's receive buffers for a frame's burst."""

import socket
from collections.abc import Iterable

from outputs.findings import Finding

_SO_RCVBUFFORCE = 33
_PACKET_BYTES = 1152  # a network card's driver takes 2304 for a packet, and the kernel doubles what we ask
_LEAST_BYTES = 1 << 19  # others' broadcast universes need room too


def size_buffers(listeners: Iterable[socket.socket], universes: int) -> list[Finding]:
    """A main and a backup console's frames must fit. Twice that rides out a hold-up of ours."""
    packets = 2 * universes
    asked = max(2 * packets * _PACKET_BYTES, _LEAST_BYTES)
    room = min((_grow(listener, asked) for listener in listeners), default=asked) // _PACKET_BYTES
    if room >= packets:
        return []
    message = (
        f"The kernel's receive buffer holds about {room} packets, "
        f"but a frame from a main and a backup console is {packets}."
    )
    remedy = f"Run sudo sysctl -w net.core.rmem_max={asked} (keep it in /etc/sysctl.d/), then restart the node."
    return [Finding("receive_buffer", message, remedy)]


def _grow(listener: socket.socket, size: int) -> int:
    """Returns the size granted. Both are as net.core.rmem_max counts, which is half of what the kernel then allows."""

    def granted() -> int:
        return listener.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF) // 2

    if granted() < size:
        try:
            listener.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, size)
        except OSError:  # only CAP_NET_ADMIN may pass the limit
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, size)
    return granted()
