"""What every driver owes the pixels, through the real command. A driver joins with a file in tests/support/devices/."""

import contextlib
import socket
import time

import pytest

from tests.support.console import Console
from tests.support.devices import harnesses
from tests.support.devices.spi import Spi
from tests.support.process import Node, Ports
from tests.support.strip import random_picture
from tests.support.waiting import wait_for

HARNESSES = harnesses()
REMOVABLE = [name for name, factory in HARNESSES.items() if getattr(factory, "removable", True)]


class Rig:
    """The device under test as the output "tested", then a sound SPI strip, "witness", whose repeats tell the time."""

    def __init__(self, device, witness, sender, folder):
        self.device, self.witness, self._folder = device, witness, folder
        self.black = bytes(3 * device.pixels)
        self._ports = Ports.free()
        self._console = Console(sender, "ddp", "127.0.0.1", self._ports)

    def node(self):
        outputs = self.device.settings("tested") + self.witness.settings("witness")
        return Node(self._ports.loopback_settings() + outputs, self._folder)

    def send(self, seed):
        """Sends a frame, once, and returns each output's part of it."""
        pictures = random_picture(self.device.pixels, seed), random_picture(self.witness.pixels, 1000 + seed)
        self._console.send(b"".join(pictures))
        return pictures

    def show(self, seed):
        picture, _ = self.send(seed)
        self.device.wait_for(picture)
        return picture

    def show_on_witness(self, seed):
        picture, on_witness = self.send(seed)
        self.witness.wait_for(on_witness)
        return picture


@pytest.fixture
def rig(name, tmp_path, monkeypatch):
    with (
        contextlib.closing(HARNESSES[name](tmp_path)) as device,
        contextlib.closing(Spi(tmp_path, bus=9)) as witness,
        socket.socket(type=socket.SOCK_DGRAM) as sender,
    ):
        for variable, value in device.env.items():
            monkeypatch.setenv(variable, value)
        yield Rig(device, witness, sender, tmp_path)


def wait_for_state(node, state):
    wait_for(lambda: node.output("tested")["state"] == state, f"the output to be {state}")


def wait_for_frames(device, count):
    enough = len(device.frames()) + count
    wait_for(lambda: len(device.frames()) >= enough, f"{count} more frames")


def complaints(node):
    return [line for line in node.log().splitlines() if "ERROR" in line]


@pytest.mark.parametrize("name", HARNESSES)
def test_pixels_start_black_show_only_whole_newest_frames_repeat_them_and_end_black(rig):
    device = rig.device
    with rig.node() as node:
        device.wait_for(rig.black)
        sent = [rig.black, rig.show(0), rig.show(1)]
        sent += [rig.send(seed)[0] for seed in range(2, 42)]  # far faster than the wire
        device.wait_for(sent[-1])

        if device.sees_repeats:
            began_s = time.monotonic()
            wait_for_frames(device, 4)
            assert time.monotonic() - began_s > device.chip.refresh_ms / 1000, "repeats must leave the wire free"
        sent_before = node.output("tested")["frames_sent"]
        wait_for(lambda: node.output("tested")["frames_sent"] > sent_before, "a repeat")
        assert device.frames()[-1] == sent[-1]
        assert node.output("tested")["state"] == "ok"

        assert node.stop() == 0
        device.wait_for(rig.black)
        assert complaints(node) == []
        assert "Traceback" not in node.log()
    assert set(device.frames()) <= set(sent), "a frame was torn"
    *shown, _closing_black = [sent.index(frame) for frame in device.frames()]
    assert shown[0] == 0
    assert shown == sorted(shown)
    assert len(set(shown)) < len(sent) / 2, "frames queued"


@pytest.mark.parametrize("name", REMOVABLE)
def test_a_missing_or_unplugged_device_is_one_fault_with_a_remedy_and_recovers_with_the_newest_picture(rig):
    device = rig.device
    device.unplug()
    with rig.node() as node:
        wait_for_state(node, "fault")
        wait_for_frames(rig.witness, 9)  # over a second, so the node has tried again
        [fault] = [each for each in node.status()["findings"] if each["code"] == "device_missing"]
        [logged] = complaints(node)
        assert device.keys()["device"] in fault["message"]
        assert fault["remedy"]
        assert fault["message"] in logged
        assert fault["remedy"] in logged

        for seed in (10, 20):
            stale, newest = rig.show_on_witness(seed), rig.show_on_witness(seed + 1)
            assert node.output("witness")["state"] == "ok"
            device.plug()
            device.wait_for(newest)  # with nothing more sent
            wait_for_state(node, "ok")
            assert stale not in device.frames()
            device.unplug()
            wait_for_state(node, "fault")
        assert node.stop() == 0
        assert "Traceback" not in node.log()


@pytest.mark.parametrize("name", REMOVABLE)
def test_a_stalled_device_queues_nothing_and_holds_up_neither_another_output_nor_shutdown(rig):
    device = rig.device
    with rig.node() as node:
        rig.show(0)
        device.stall()
        *stale, newest = [rig.show_on_witness(seed) for seed in range(1, device.frames_in_flight + 6)]
        assert newest not in device.frames(), "the harness did not stall"
        device.resume()
        device.wait_for(newest)
        assert len(set(stale) & set(device.frames())) <= device.frames_in_flight

        device.stall()
        for seed in range(100, device.frames_in_flight + 102):
            rig.show_on_witness(seed)
        assert node.stop() == 0
        assert rig.witness.frames()[-1] == bytes(3 * rig.witness.pixels)
        assert "Traceback" not in node.log()
