"""Clocked and five-colour pixels on a running node, down to the SPI device."""

import itertools
import socket

import pytest

from tests.support.clocked import CLOCKED_CHIPS, as_shown, levels, light
from tests.support.console import Console
from tests.support.process import Node, Ports
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

PORTS = Ports.free()


@pytest.fixture
def console():
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        yield Console(sender, "ddp", "127.0.0.1", PORTS)


def running(folder, settings):
    return Node(PORTS.loopback_settings() + settings, folder)


def frames(strip):
    return [each.data for each in strip.device.transfers(idle_too=True)]


def wait_for_levels(strip, picture):
    wait_for(lambda: [levels(strip.chip, each, strip.pixels) for each in frames(strip)[-1:]] == [picture], strip.chip)


def test_every_chip_starts_black_shows_its_picture_and_a_pattern_and_ends_black(tmp_path, console):
    strips = [Strip(tmp_path, chip, 20, bus=bus) for bus, chip in enumerate(CLOCKED_CHIPS)]
    with running(tmp_path, "".join(each.settings() for each in strips)) as node:
        console.send(random_picture(20) * len(strips))
        for strip in strips:
            wait_for_levels(strip, as_shown(strip.chip, random_picture(20)))
        node.request("PUT", "/api/v1/test", {"pattern": "green", "level": 100})
        for strip in strips:
            wait_for_levels(strip, b"\0\xff\0" * 20)
        assert node.stop() == 0
    for strip in strips:
        assert {levels(strip.chip, frames(strip)[at], 20) for at in (0, -1)} == {strip.black}


def test_a_frame_over_the_buffer_leaves_in_parts_but_never_a_ws2801s(tmp_path, console):
    apa102, ws2801 = (
        Strip(tmp_path, chip, 1400, bus=bus, bufsiz=4096) for bus, chip in enumerate(("apa102", "ws2801"))
    )

    def shown():
        parts = frames(apa102)
        return [levels("apa102", first + rest, 1400) for first, rest in zip(parts[::2], parts[1::2], strict=False)]

    with running(tmp_path, apa102.settings() + ws2801.settings()) as node:
        console.send(picture := random_picture(1400))
        wait_for(lambda: picture in shown(), "the picture")
        wait_for(lambda: node.output(ws2801.name)["state"] == "fault", "the fault")
        [finding] = [each for each in node.status()["findings"] if each["code"] == "spi_bufsiz"]
    assert "spidev.bufsiz=65536" in finding["remedy"] and not frames(ws2801)


def test_a_ws2801s_clock_rests_for_its_latch_however_fast_frames_come(tmp_path, console):
    strip = Strip(tmp_path, "ws2801", 100)
    with running(tmp_path, strip.settings()):
        for seed in range(100):
            console.send(random_picture(100, seed))
        wait_for_levels(strip, random_picture(100, 99))
    pairs = itertools.pairwise(strip.device.transfers(idle_too=True))
    assert min(after.start_ns - before.end_ns for before, after in pairs) >= 500_000


def test_the_power_limit_holds_at_every_depth(tmp_path, console):
    keys = [("apa102", {}), ("apa102", {"fine_dimming": True}), ("hd108", {}), ("lpd8806", {})]
    strips = {Strip(tmp_path, chip, 50, bus=bus): more for bus, (chip, more) in enumerate(keys)}
    with running(tmp_path, "".join(strip.settings(max_current_a=1, **more) for strip, more in strips.items())) as node:
        console.send(random_picture(50) * len(strips))
        wait_for(lambda: all(node.output(each.name)["limiting"] for each in strips), "limiting")
    for strip in strips:
        assert 960 < max(50 + 20 * sum(light(strip.chip, each, 50)) for each in frames(strip)) <= 1000


def test_five_colours_count_for_the_current_and_a_pattern_lights_each_white(tmp_path, console):
    strip = Strip(tmp_path, "ws2805", 10)
    with running(tmp_path, strip.settings(lit_ma=[10, 10, 10, 30, 20], gamma=[1, 1, 1, 1, 2], idle_ma=0)) as node:
        console.send(bytes([0, 0, 255, 128, 128]) * 10)
        strip.wait_for(bytes([0, 0, 255, 128, 64]) * 10)
        wait_for(lambda: node.output(strip.name)["current_a"] == pytest.approx(0.301, abs=0.005), "the current")
        for pattern, pixel in {
            "red": "ff00000000",
            "white": "000000ffff",
            "warm": "000000ff00",
            "cold": "00000000ff",
        }.items():
            node.request("PUT", "/api/v1/test", {"pattern": pattern, "level": 100})
            strip.wait_for(bytes.fromhex(pixel) * 10)
