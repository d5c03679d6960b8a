"""pyartnet and stupidArtnet, as their users write them, drive the strip from a host of their own."""

import sys

import pytest

from tests.support.process import Node, Process
from tests.support.strip import Strip, random_picture

PYARTNET = """
import asyncio, sys, pyartnet

async def main(kind, first, address, picture):
    async with kind.create(address) as node:
        for number, at in enumerate(range(0, len(picture), 510), first):
            levels = list(picture[at : at + 510])
            node.add_universe(number).add_channel(1, len(levels)).set_values(levels)
        await asyncio.sleep(600)

asyncio.run(main(pyartnet.{}, {}, sys.argv[1], bytes.fromhex(sys.argv[2])))
"""
STUPID_ARTNET = """
import sys, time
from stupidArtnet import StupidArtnet

picture = bytes.fromhex(sys.argv[2])
parts = [picture[at : at + 510] for at in range(0, len(picture), 510)]
senders = [StupidArtnet(sys.argv[1], n, len(part), even_packet_size=False, artsync={}) for n, part in enumerate(parts)]
for _ in range(10_000):
    for sender, part in zip(senders, parts):
        sender.set(bytearray(part))
        sender.show()
    time.sleep(0.04)
"""
SCRIPTS = {
    "pyartnet by Art-Net": PYARTNET.format("ArtNetNode", 0),
    "pyartnet by sACN": PYARTNET.format("SacnNode", 1),
    "stupidArtnet": STUPID_ARTNET.format(False),
    "stupidArtnet with a sync after each universe": STUPID_ARTNET.format(True),
}


@pytest.mark.parametrize("script", SCRIPTS.values(), ids=SCRIPTS)
def test_a_script_lights_the_strip_and_again_when_it_is_killed_and_run_anew(venue, tmp_path, script):
    strip, host, laptop = Strip(tmp_path, pixels=271), venue.add_host(), venue.add_host()
    with Node(strip.settings(), tmp_path, host=host) as node:
        for picture in (random_picture(271, seed) for seed in range(2)):
            with Process([sys.executable, "-c", script, host.address, picture.hex()], tmp_path, host=laptop):
                strip.wait_for(picture)
        assert "malformed" not in str(node.status()["inputs"])
