"""Routines on a running node, where only the pixels and the status can show what they did."""

import socket

import pytest

from tests.support.console import Console
from tests.support.process import Node, Ports
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
def test_after_steady_frames_half_a_frame_is_shown_every_packet_is_counted_and_silence_is_loss(protocol, tmp_path):
    ports, strip = Ports.free(), Strip(tmp_path, "gds5908", 340)
    settings = ports.loopback_settings() + strip.settings(on_loss="blackout")
    with Node(settings, tmp_path) as node, socket.socket(type=socket.SOCK_DGRAM) as udp:
        console, last = Console(udp, protocol, "127.0.0.1", ports), random_picture(340, 99)
        for picture in (random_picture(340, seed) for seed in range(60)):
            console.send(picture)
            strip.wait_for(picture)
        console.send(last[:510])
        strip.wait_for(last[:510] + picture[510:])
        assert [each["streams"][0]["packets"] for each in node.status()["universes"]] == [61, 60]
        if protocol == "sacn":  # Art-Net's time-out is 10 s
            strip.wait_for(strip.black)
            wait_for(lambda: not node.status()["sources"], "the source to be lost")
