"""Limits and dimmers as they reach the wire. Currents here are worked out from the datasheets."""

import socket
import subprocess

import pytest

from tests.support import spidev
from tests.support.console import Console
from tests.support.packets import sacn_data
from tests.support.process import PIXELNODE, Node, Ports
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

PORTS = Ports.free()


@pytest.fixture
def udp():
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        yield sender


def running(folder, settings):
    return Node(PORTS.loopback_settings() + settings, folder)


def amps(strip, transfer):
    frame = strip.latched(transfer)
    if strip.chip == "gs8208":
        return sum(2.5 + 18 * max(frame.rgb[at : at + 3]) / 255 for at in range(0, len(frame.rgb), 3)) / 1000
    lit_ma = [2 + code * 23 / 127 for code in frame.header[6:]] or [12] * 3
    idle_ma = {"gds3828": 0.25, "gds5908": 0.8}[strip.chip] * strip.pixels
    return (idle_ma + sum(sum(frame.rgb[colour::3]) / 255 * lit_ma[colour] for colour in range(3))) / 1000


@pytest.mark.parametrize(("chip", "keys"), [("gds3828", {}), ("gs8208", {}), ("gds5908", {"current_ma": [25, 10, 5]})])
def test_no_frame_exceeds_the_limit_hue_is_kept_and_the_level_recovers_by_itself(tmp_path, udp, chip, keys):
    strip, console = Strip(tmp_path, chip, 100), Console(udp, "ddp", "127.0.0.1", PORTS)
    with running(tmp_path, strip.settings(max_current_a=1, **keys)) as node:
        console.send(bytes([240, 120, 60]) * 100)
        wait_for(lambda: node.output(strip.name)["limiting"], "limiting in the status")
        red, green, blue = strip.showing()[:3]
        assert (red / 2, red / 4) == pytest.approx((green, blue), abs=1)
        assert node.output(strip.name)["current_a"] == pytest.approx(
            amps(strip, strip.device.transfers()[-1]), abs=0.001
        )
        for seed in range(20):
            console.send(random_picture(100, seed))
        console.send(dim := bytes([30, 20, 10]) * 100)
        strip.wait_for(dim)
    assert 0.97 < max(amps(strip, each) for each in strip.device.transfers()) <= 1


def test_outputs_on_one_supply_never_exceed_it_together_and_end_up_even(tmp_path, udp):
    strips = [Strip(tmp_path, pixels=pixels, bus=bus) for bus, pixels in enumerate((100, 300))]
    settings = (
        "".join(each.settings(supply="psu") for each in strips) + '[[supplies]]\nname = "psu"\nmax_current_a = 3.7'
    )
    console = Console(udp, "ddp", "127.0.0.1", PORTS)
    with running(tmp_path, settings) as node:
        console.send(b"\xff" * 297)
        strips[0].wait_for(b"\xff" * 297 + bytes(3))
        console.send(b"\xff" * 1200)
        for strip in strips:
            strip.wait_for(bytes([63]) * 3 * strip.pixels)
        wait_for(
            lambda: node.status()["supplies"][0]["current_a"] == pytest.approx(3.658, abs=0.002), "the supply's amps"
        )
    latches = [(each.end_ns, strip.name, amps(strip, each)) for strip in strips for each in strip.device.transfers()]
    lit = {}
    for _, name, current_a in sorted(latches):
        lit[name] = current_a
        assert sum(lit.values()) <= 3.7


def test_a_console_sets_the_dimmer_and_the_currents_once_their_channels_come(tmp_path, udp):
    strip = Strip(tmp_path, "gds5908", 1)
    bindings = "[outputs.current_channels]\nsacn_universe = 5\naddress = 4\n"
    bindings += "[dimmer]\nlevel = 50\nsacn_universe = 5\naddress = 3"
    sequence = iter(range(1, 99))

    def send(universe, levels):
        udp.sendto(sacn_data(universe, bytes(levels), next(sequence)), ("127.0.0.1", PORTS.sacn))

    def shows(currents, levels):
        def latest():
            frame = strip.latched(strip.device.transfers()[-1])
            return frame.header[6:].hex(), list(frame.rgb)

        wait_for(
            lambda: strip.device.transfers() and latest() == (currents, levels),
            lambda: f"{currents} {levels}, not {latest()}",
        )

    with running(tmp_path, strip.settings() + bindings):
        send(5, [0, 0])
        send(1, [200, 100, 0])
        shows("212121", [146, 73, 0])  # half of the light, after the chip's gamma
        send(5, [0, 0, 255])
        shows("212121", [200, 100, 0])
        send(5, [0, 0, 51, 255, 255, 0])
        shows("7f6300", [96, 48, 0])


@pytest.mark.parametrize(
    ("brightness", "currents", "top"), [(50, "2c2c2c", 255), (10, "000000", 255), (5, "000000", 186)]
)
def test_dimming_by_current_keeps_all_256_levels_down_to_the_lowest_current(tmp_path, udp, brightness, currents, top):
    strip, ramp = Strip(tmp_path, "gds5908", 256), bytes(level for level in range(256) for _ in range(3))
    with running(tmp_path, strip.settings(current_ma=20, dim_by_current=True, brightness=brightness)):
        Console(udp, "ddp", "127.0.0.1", PORTS).send(ramp)
        wait_for(lambda: any(strip.showing() or ()), "the ramp")
        frame = strip.latched(strip.device.transfers()[-1])
    assert (frame.header[6:].hex(), set(frame.rgb)) == (currents, set(range(top + 1)))


def test_dithering_sends_its_own_frames(tmp_path, udp):
    strip = Strip(tmp_path, pixels=1)
    with running(tmp_path, strip.settings(brightness=50, dither=True)):
        Console(udp, "ddp", "127.0.0.1", PORTS).send(b"\3\3\3")
        wait_for(lambda: len(strip.device.transfers()) > 100, "dithered frames")
        assert sum(strip.latched(each).rgb[0] for each in strip.device.transfers()[-32:]) == 48


def run_test(folder, settings, *flags):
    (folder / "node.toml").write_text(PORTS.loopback_settings() + settings)
    environment = {"LD_PRELOAD": str(spidev.library())}
    return subprocess.run(
        [PIXELNODE, "test", folder / "node.toml", *flags], env=environment, capture_output=True, text=True, timeout=60
    )


def test_the_test_command_tours_the_patterns_within_the_limit_and_ends_black(tmp_path):
    other, strip = Strip(tmp_path, pixels=5), Strip(tmp_path, pixels=101, bus=1)
    settings = other.settings() + strip.settings(pixels=100, leading_nulls=1, reverse=True, max_current_a=1)
    result = run_test(tmp_path, settings, "--seconds", "0.3", "--level", "100", "--output", "STRIP1")
    frames = [strip.latched(each).rgb for each in strip.device.transfers()]
    assert (result.returncode, frames[-1]) == (0, strip.black)
    assert (bytes(3) + b"\xff" * 6).ljust(303, b"\0") in frames, "output 2 lights two pixels, after the null pixel"
    assert 0.95 < max(amps(strip, each) for each in strip.device.transfers()) <= 1
    assert {other.latched(each).rgb for each in other.device.transfers()} == {other.black}


def test_the_test_command_says_why_it_cannot_light(tmp_path):
    strip = Strip(tmp_path, pixels=5)
    missing = run_test(tmp_path, strip.settings(device=str(tmp_path / "gone")), "--pattern", "Red", "--seconds", "1")
    assert (missing.returncode, "does not exist" in missing.stderr) == (1, True)
    with running(tmp_path, strip.settings()):
        assert "a node seems to be driving" in run_test(tmp_path, strip.settings()).stderr


RENAMED = [(["supplies", 0, "name"], "left"), *((["outputs", index, "supply"], "left") for index in range(2))]


@pytest.mark.parametrize("edits", [[(["outputs", 0, "pixels"], 99)], RENAMED], ids=["shortened", "supply renamed"])
def test_an_output_in_fault_keeps_its_current_also_through_a_change_and_the_finding_says_so(tmp_path, udp, edits):
    lost, other = (Strip(tmp_path, pixels=100, bus=bus) for bus in range(2))
    supply = '[[supplies]]\nname = "psu"\nmax_current_a = 5.45'  # for 150 white pixels
    console = Console(udp, "ddp", "127.0.0.1", PORTS)
    with running(
        tmp_path, lost.settings(supply="psu") + other.settings(supply="psu", start_channel=301) + supply
    ) as node:
        lost.wait_for(b"\xff" * 300, lambda: console.send(b"\xff" * 300 + bytes(300)))
        lost.device.unplug()
        wait_for(lambda: node.output(lost.name)["state"] == "fault", "the fault")
        assert node.change(*edits) == 200
        other.wait_for(bytes([127]) * 300, lambda: console.send(b"\xff" * 600))
        wait_for(lambda: "set aside" in str(node.status()["findings"]), "the finding")
    assert max(max(other.latched(each).rgb) for each in other.device.transfers()) == 127
