"""The real command, from datagrams on loopback to the waveform on a stand-in SPI device."""

import itertools
import json
import os
import socket
import statistics
import termios
from functools import partial

import pytest

from tests.support.console import Console
from tests.support.process import Node, Ports
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

# From the datasheets, apart from the product's own table: reset time, colour order, header.
DATASHEETS = {
    "gds3828": (200_000, "RGB", ""),
    "3838": (80_000, "GRB", ""),
    "gs8208": (300_000, "RGB", ""),
    "yx1903d": (80_000, "RGB", ""),
    "gds5908": (80_000, "RGB", "ffffff 000000 212121"),  # normal mode, 8 mA a colour
}


@pytest.fixture
def ports():
    return Ports.free()


@pytest.fixture
def node_for(ports, tmp_path):
    return lambda *strips: Node(ports.loopback_settings() + "".join(strip.settings() for strip in strips), tmp_path)


@pytest.fixture
def protocol():
    return "sacn"


@pytest.fixture
def console(protocol, ports):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        yield Console(sender, protocol, "127.0.0.1", ports)


def wait_for_state(node, strip, state):
    wait_for(lambda: node.output(strip.name)["state"] == state, f"{strip.name} to be {state}")


def wait_for_transfers(strip, count):
    """The next `count` transfers."""
    before = len(strip.device.transfers())
    wait_for(lambda: len(strip.device.transfers()) >= before + count, f"{count} more transfers")
    return strip.device.transfers()[before:]


@pytest.mark.parametrize("protocol", ["artnet", "sacn", "ddp"])
def test_each_protocol_lights_all_1024_pixels(node_for, console, tmp_path):
    strip = Strip(tmp_path)
    with node_for(strip) as node:
        for picture in (random_picture(1024, seed) for seed in range(2)):
            strip.wait_for(picture, partial(console.send, picture))
        wait_for(lambda: node.output(strip.name)["fps"] > 0, "the status to count frames")
        assert node.output(strip.name)["state"] == "ok"


@pytest.mark.parametrize("source_hz", [200_000_000, 250_000_000, 400_000_000, 500_000_000])
def test_every_chip_gets_a_waveform_inside_its_datasheet(source_hz, node_for, console, tmp_path):
    strips = [Strip(tmp_path, chip, 100, bus=bus, source_hz=source_hz) for bus, chip in enumerate(DATASHEETS)]
    pictures = [random_picture(100, seed) for seed in range(len(strips))]
    with node_for(*strips):
        for strip, picture in zip(strips, pictures, strict=True):
            strip.wait_for(picture, partial(console.send, b"".join(pictures)))
    for strip, picture in zip(strips, pictures, strict=True):
        reset_ns, order, header = DATASHEETS[strip.chip]
        transfers = strip.device.transfers()
        frames = [strip.latched(transfer) for transfer in transfers]
        assert {frame.header for frame in frames} == {bytes.fromhex(header)}
        on_the_wire = bytes(picture[pixel + "RGB".index(colour)] for pixel in range(0, 300, 3) for colour in order)
        assert on_the_wire in [frame.data for frame in frames]
        for earlier, later in itertools.pairwise(transfers):
            idle_bytes = len(earlier.data) - len(earlier.data.rstrip(b"\0"))
            idle_bytes += len(later.data) - len(later.data.lstrip(b"\0"))
            assert later.start_ns - earlier.end_ns + idle_bytes * 8e9 / later.clock_hz > reset_ns


def test_a_strip_of_one_pixel_is_sent_by_dma(node_for, tmp_path):
    strip = Strip(tmp_path, "3838", 1)
    with node_for(strip):
        strip.wait_for(strip.black)
    # Below 96 bytes a Raspberry Pi sends without DMA, and pauses after each byte.
    assert min(len(transfer.data) for transfer in strip.device.transfers()) >= 96


def test_a_frame_over_bufsiz_is_never_split_and_the_remedy_is_given_once(node_for, tmp_path):
    long, clock = Strip(tmp_path, bufsiz=4096), Strip(tmp_path, "gs8208", 10, bus=1, bufsiz=4096)
    with node_for(long, clock) as node:
        wait_for_state(node, long, "fault")
        wait_for_transfers(clock, 20)  # 2.6 s of repeats, in which the node retries at least twice
        assert "spidev.bufsiz" in json.dumps(node.status())
        assert node.output(long.name)["state"] == "fault"
        assert node.output(clock.name)["state"] == "ok"
        assert sum("spidev.bufsiz" in line for line in node.log().splitlines()) == 1
    assert [len(transfer.data) for transfer in long.device.transfers() if any(transfer.data)] == []


@pytest.mark.parametrize(("chip", "interval_ms"), [("gs8208", 130), ("gds5908", 130), ("gds3828", 1000)])
def test_a_silent_console_leaves_its_picture_repeating(chip, interval_ms, node_for, console, tmp_path):
    strip, picture = Strip(tmp_path, chip, 10), random_picture(10)
    with node_for(strip):
        strip.wait_for(picture, partial(console.send, picture))
        wait_for_transfers(strip, 1)  # possibly the console's last frame
        repeats = wait_for_transfers(strip, 2 + 1000 // interval_ms)
    assert {strip.latched(transfer).rgb for transfer in repeats} == {picture}
    gap_ms = statistics.median((b.start_ns - a.start_ns) / 1e6 for a, b in itertools.pairwise(repeats))
    # Wide enough for a busy machine, and still tells the two intervals apart.
    assert 0.8 * interval_ms < gap_ms < 4 * interval_ms


@pytest.mark.parametrize("service", ["artnet", "sacn", "ddp", "web"])
def test_a_port_that_is_taken_stops_the_node_with_one_clear_message(service, ports, node_for, tmp_path):
    port = getattr(ports, service)
    with socket.socket(type=socket.SOCK_STREAM if service == "web" else socket.SOCK_DGRAM) as squatter:
        squatter.bind(("127.0.0.1", port))
        if service == "web":
            squatter.listen()
        node = node_for(Strip(tmp_path))
        try:
            assert node.popen.wait(30) > 0
        finally:
            node.stop()
    [message] = [line for line in node.log().splitlines() if "in use" in line]
    assert str(port) in message
    assert "Traceback" not in node.log()


def test_a_node_says_when_another_program_has_its_udp_port_too(ports, node_for, tmp_path):
    with node_for(Strip(tmp_path, "gds5908", 10)) as node:
        with socket.socket(type=socket.SOCK_DGRAM) as other:
            other.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            other.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")
            other.bind(("", ports.ddp))
            [shared] = [each["message"] for each in node.status()["findings"] if each["code"] == "port_shared"]
            assert f"UDP port {ports.ddp}" in shared
        assert "port_shared" not in [each["code"] for each in node.status()["findings"]]


def test_a_paused_terminal_stops_neither_the_show_nor_the_shutdown(ports, console, tmp_path):
    strip, (screen, terminal) = Strip(tmp_path, "gds5908", 10), os.openpty()
    termios.tcflow(terminal, termios.TCOOFF)
    with Node(ports.loopback_settings() + strip.settings(), tmp_path, stderr=terminal) as node:
        strip.wait_for(picture := random_picture(10), partial(console.send, picture))
        assert node.stop() == 0
    strip.wait_for(bytes(30))
    os.close(screen)
    os.close(terminal)
