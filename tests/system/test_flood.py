"""A flood at the real process leaves its memory flat, its log quiet, and the established desk in control."""

import random
from pathlib import Path

import pytest

from tests.support.console import Console
from tests.support.packets import art_dmx, ddp_data, sacn_data
from tests.support.process import Node, Ports
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

PIXELS, BURST = 340, 200
WARM_UP_BURSTS, BURSTS = 50, 250  # the warm-up fills every bounded table


def invented_cid(chance):
    universe, sync = chance.choice([1, 2, chance.randint(3, 63999)]), chance.randint(0, 63999)
    packet = sacn_data(universe, b"\xff" * 510, cid=chance.randbytes(16), name=b"fake", priority=200, sync=sync)
    return packet, Ports.sacn


def junk(chance):
    whole, port = chance.choice(
        [
            (sacn_data(1, b"\xff" * 510), Ports.sacn),
            (art_dmx(0, b"\xff" * 510), Ports.artnet),
            (ddp_data(0, b"\xff" * 510, push=True), Ports.ddp),
        ]
    )
    # A first byte of 0 is no version of DDP, which noise would otherwise often be.
    noise = b"\0" + chance.randbytes(chance.randrange(1400))
    # Cut inside its header: with levels behind it, it would be a real sender's packet with a wrong length field.
    return chance.choice([whole[: chance.randrange(len(whole) - 510)], noise]), port


def resident_kb(node):
    return int(Path(f"/proc/{node.popen.pid}/status").read_text().partition("VmRSS:")[2].split()[0])


def dropped(node):
    return sum(sum(each["dropped"].values()) for each in node.status()["inputs"].values())


@pytest.mark.parametrize("make", [invented_cid, junk])
def test_a_flood_changes_nothing(make, venue, tmp_path):
    host, strip, picture = venue.add_host(), Strip(tmp_path, pixels=PIXELS), random_picture(PIXELS)
    chance = random.Random(0)
    with (
        Node(strip.settings(), tmp_path, host=host) as node,
        venue.add_host().udp_socket() as desk,
        venue.add_host().udp_socket() as stranger,
    ):
        console = Console(desk, "sacn")

        def desk_packets():
            return sum(source["packets"] for source in node.status()["sources"] if source["name"] == "desk")

        def flood(bursts):
            for _ in range(bursts):
                for packet, port in (make(chance) for _ in range(BURST)):
                    stranger.sendto(packet, (host.address, port))
                console.send(picture)
                node.status()  # paces the flood, so that it is the node that drops it and not the kernel

        wait_for(lambda: console.send(picture) or desk_packets() > 20, "the desk to be established")
        strip.wait_for(picture, lambda: console.send(picture))
        log, transfers = node.log(), len(strip.device.transfers())
        flood(WARM_UP_BURSTS)
        before_kb = resident_kb(node)
        flood(BURSTS)

        assert resident_kb(node) - before_kb < 2048  # 42 bytes a packet
        assert dropped(node) > 0.9 * BURSTS * BURST
        # Junk that lasts gets one finding for each protocol.
        lines = node.log().removeprefix(log).splitlines()
        told = [each.partition("Packets of ")[2].split()[0] for each in lines if "are dropped, because" in each]
        assert len(told) == len(set(told)) and len(lines) - len(told) <= 2
        assert {strip.latched(each).rgb == picture for each in strip.device.transfers()[transfers:]} == {True}
