import socket
from types import SimpleNamespace

import pytest

from tests.support.console import Console
from tests.support.process import Node, Ports
from tests.support.strip import Strip


@pytest.fixture
def rig(tmp_path):
    """A running node with two strips of 100 pixels, and a console."""
    ports, strips = Ports.free(), [Strip(tmp_path, "gds5908", 100, bus=bus) for bus in range(2)]
    settings = f"# Stage left\n{ports.loopback_settings()}" + "".join(each.settings() for each in strips)
    with Node(settings, tmp_path) as node, socket.socket(type=socket.SOCK_DGRAM) as udp:
        yield SimpleNamespace(
            node=node, ports=ports, strips=strips, udp=udp, console=Console(udp, "sacn", "127.0.0.1", ports)
        )
