"""The real command on the stand-in. What it asked of the kernel runs in an emulator, and each pin is decoded."""

import contextlib
import itertools
import json
import os
import random
import signal
import socket
import subprocess
from dataclasses import replace

import pytest

from outputs.chain import shown
from outputs.chips import CHIPS, SINGLE_WIRE_CHIPS
from tests.support import spidev
from tests.support.console import Console
from tests.support.pio import Pio
from tests.support.process import PIXELNODE, Node, Ports
from tests.support.rp1 import Header
from tests.support.waiting import wait_for

FIVE = ("gds3828", "3838", "gs8208", "yx1903d", "gds5908")


class Rig:
    """Each of `outputs` is (gpio, chip, pixels), then perhaps a dict of more keys."""

    def __init__(self, device, ports, sender):
        self.device, self._ports, self._console = device, ports, Console(sender, "ddp", "127.0.0.1", ports)
        self.node, self.outputs = None, []

    def settings(self, outputs):
        self.outputs = [(gpio, CHIPS[chip], pixels) for gpio, chip, pixels, *_ in outputs]
        tables = (self.device.output(*each[:3], **dict(*each[3:])) for each in outputs)
        return self._ports.loopback_settings() + "".join(tables)

    def change(self, outputs):
        before = self._setups()
        self.node.file.write_text(self.settings(outputs))
        self.node.popen.send_signal(signal.SIGHUP)
        wait_for(lambda: self._setups() > before, "the new settings")

    def show(self, seed):
        """Returns the levels that each pin's pixels should then hold."""
        pictures = {gpio: random.Random(f"{seed} {gpio}").randbytes(chip.colours * n) for gpio, chip, n in self.outputs}
        space = b"".join(pictures.values())
        # A repeat may come first, and a frame may be under way.
        for _ in range(3):
            sent = self._sent()
            wait_for(lambda sent=sent: self._console.send(space) or self._sent() > sent, "a frame")
        return {
            gpio: bytes(level for level in pictures[gpio] for _ in range(chip.bits // 8))
            for gpio, chip, _ in self.outputs
        }

    def _sent(self):
        return self.node.status()["outputs"][0]["frames_sent"]

    def _setups(self):
        return len(self.device.calls()) - len(self.device.transfers())


@pytest.fixture
def start(tmp_path):
    with contextlib.ExitStack() as stack:

        def started(outputs, **device):
            rig = Rig(Pio(tmp_path, **device), Ports.free(), stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)))
            rig.node = stack.enter_context(Node(rig.settings(outputs), tmp_path))
            return rig

        yield started


def header_after(rig):
    assert rig.node.stop() == 0
    assert "ERROR" not in rig.node.log()
    return Header(rig.device.calls())


def looks(header, gpio, chip):
    """The pictures on a pin, without their repeats."""
    return [rgb for rgb, _ in itertools.groupby(frame.rgb for frame in header.frames(gpio, chip))]


def test_28_pins_of_the_five_chips_each_get_their_own_frame_and_no_bit_more(start):
    rig = start([(gpio, FIVE[gpio * 5 // 28], 1 + gpio % 3) for gpio in reversed(range(28))])
    pictures = rig.show(0)
    header = header_after(rig)
    for gpio, chip, pixels in rig.outputs:
        assert looks(header, gpio, chip) == [bytes(3 * pixels), pictures[gpio], bytes(3 * pixels)]
        assert {frame.header for frame in header.frames(gpio, chip)} == {chip.header()}


@pytest.mark.parametrize("timing", ['"safest"', '"fastest"'])
def test_every_single_wire_chip_gets_pulses_inside_its_windows(start, timing):
    rig = start([(gpio, name, 1, {"timing": timing}) for gpio, name in enumerate(SINGLE_WIRE_CHIPS)][:10])
    pictures, outputs = rig.show(0), rig.outputs
    rig.change([(gpio, name, 1, {"timing": timing}) for gpio, name in enumerate(SINGLE_WIRE_CHIPS)][10:])
    pictures |= rig.show(1)
    header = header_after(rig)
    assert len(pictures) == len(SINGLE_WIRE_CHIPS)
    for gpio, chip, _ in outputs + rig.outputs:
        assert pictures[gpio] in looks(header, gpio, chip), chip.name


@pytest.mark.parametrize("age", ["queues", "small only"])
def test_machines_whose_pins_lie_between_each_others_take_turns_and_leave_other_pins_alone(start, age):
    rig = start(
        [(gpio, ("gds3828", "gds5908")[gpio // 2 % 2], 40 if gpio < 8 else 1) for gpio in range(4, 16, 2)], age=age
    )
    pictures = rig.show(0)
    assert rig.node.findings().count("pio_turns") == 1
    header = header_after(rig)
    assert set(header.edges) == set(pictures)
    for gpio, chip, _ in rig.outputs:
        assert looks(header, gpio, chip)[1] == pictures[gpio]


def test_an_inverted_line_rests_high_and_a_backup_line_leads_where_its_chip_needs_that(start):
    rig = start(
        [
            (4, "yx1903d", 3, {"backup": "{gpio = 5}"}),
            (6, "gs8208", 2, {"backup": "{gpio = 7}", "inverted": "true"}),
            (8, "gds5908", 2, {"backup": "{gpio = 9}"}),
        ]
    )
    pictures = rig.show(0)
    assert "backup_timing" not in rig.node.findings()
    header = header_after(rig)
    for gpio, chip, pixels in rig.outputs:
        on_pin = replace(chip, idle_high=gpio == 6)
        main, backup = (next(f for f in header.frames(pin, on_pin) if any(f.rgb)) for pin in (gpio, gpio + 1))
        [(main_ns, *bit_ns), (backup_ns, *_)] = (header.pulses(pin, on_pin.idle_high)[0] for pin in (gpio, gpio + 1))
        lead_bits = (main_ns - backup_ns) / sum(bit_ns)
        assert lead_bits == (24 if chip.backup_leads else 0)
        assert b"".join(shown(chip, pixels, main, backup, backup_lead_bits=lead_bits)) == pictures[gpio]
        assert b"".join(shown(chip, pixels, None, backup)) == pictures[gpio]


def test_adding_changing_and_removing_outputs_never_blinks_the_one_that_stays(start):
    stays = (6, "tm1914", 2)
    rig = start([stays])
    picture = rig.show(0)[6]
    rig.change([stays, (4, "gds5908", 3), (9, "ucs8903", 1)])
    added = rig.show(0)
    rig.change([stays, (5, "gds5908", 3)])
    rig.show(0)
    header = header_after(rig)
    assert looks(header, 6, CHIPS["tm1914"]) == [bytes(6), picture, bytes(6)]
    assert looks(header, 4, CHIPS["gds5908"])[-2:] == [added[4], bytes(9)]


@pytest.mark.parametrize(("age", "is_foreseen"), [("small only", True), ("times out", False)])
def test_an_old_driver_is_named_with_the_length_that_it_does_take(start, age, is_foreseen):
    rig = start([(4, "gds5908", 1024)], age=age)
    wait_for(lambda: "pio_old_driver" in rig.node.findings(), "the finding")
    assert "675 RGB pixels" in rig.node.log()
    if is_foreseen:
        rig.node.stop()
        env = os.environ | {"LD_PRELOAD": str(spidev.library())}
        report = subprocess.run(
            [PIXELNODE, "doctor", rig.node.file, "--json"], env=env, capture_output=True, check=False
        )
        assert [each["code"] for each in json.loads(report.stdout)["checks"] if each["level"] == "problem"] == [
            "pio_old_driver"
        ]
    else:
        rig.change([(gpio, "gds5908", 675 - gpio) for gpio in range(28)])
        wait_for(rig.device.transfers, "a frame")


def test_machines_that_another_program_has_are_waited_for(tmp_path):
    device = Pio(tmp_path)
    settings = Ports.free().loopback_settings() + device.output(4, "gds3828", 1) + device.output(5, "gds5908", 1)
    with contextlib.ExitStack() as other_program:
        other_program.enter_context(device.claimed(3))
        with Node(settings, tmp_path) as node:
            wait_for(lambda: "device_busy" in node.findings(), "the finding")
            other_program.close()
            wait_for(lambda: {each.result for each in device.transfers()} == {0, 1}, "both machines to play")
