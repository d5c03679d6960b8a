"""The current that is set aside for an output in fault goes back to its supply when the output leaves that."""

import signal
import socket

import pytest

from tests.support.console import Console
from tests.support.process import Node, Ports
from tests.support.strip import Strip
from tests.support.waiting import wait_for

WHITE = b"\xff" * 300


@pytest.fixture
def ports():
    return Ports.free()


@pytest.fixture
def console(ports):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        yield Console(udp, "ddp", "127.0.0.1", ports)


def fail_at_white(node, console, strip):
    strip.wait_for(WHITE, lambda: console.send(WHITE + bytes(300)))
    strip.device.unplug()
    wait_for(lambda: node.output(strip.name)["state"] == "fault", "the fault")


def edit(node, old, new):
    node.file.write_text(node.file.read_text().replace(old, new))
    node.popen.send_signal(signal.SIGHUP)


@pytest.mark.parametrize("stays", [False, True], ids=["removed", "taken off the supply"])
def test_the_other_output_gets_the_whole_supply(tmp_path, ports, console, stays):
    lost, other = (Strip(tmp_path, pixels=100, bus=bus) for bus in range(2))
    settings = lost.settings(supply="psu") + other.settings(supply="psu", start_channel=301)
    with Node(f'{ports.loopback_settings()}{settings}[[supplies]]\nname = "psu"\nmax_current_a = 5', tmp_path) as node:
        fail_at_white(node, console, lost)
        other.wait_for(bytes([95]) * 300, lambda: console.send(WHITE * 2))
        edit(node, lost.settings(supply="psu"), lost.settings() if stays else "")
        other.wait_for(WHITE, lambda: console.send(WHITE * 2))


def test_an_output_that_moves_to_a_working_device_gets_its_own_limit_back(tmp_path, ports, console):
    lost, spare = (Strip(tmp_path, pixels=100, bus=bus) for bus in range(2))
    with Node(ports.loopback_settings() + lost.settings(max_current_a=5), tmp_path) as node:
        fail_at_white(node, console, lost)
        edit(node, str(lost.device.path), str(spare.device.path))
        spare.wait_for(WHITE, lambda: console.send(WHITE))
