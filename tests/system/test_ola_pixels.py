"""The same universe through the node and through real OLA, for the four clocked chips that OLA has."""

from bench.olad import PIXELS_PER_UNIVERSE as PIXELS
from bench.olad import olad
from tests.support.console import Console
from tests.support.process import Node
from tests.support.strip import Strip
from tests.support.waiting import wait_for

# OLA's personality for each; a pixel's bytes; and the start frame's, from OLA and from the node.
CHIPS = {"ws2801": (1, 3, 0, 0), "lpd8806": (3, 3, 0, 4), "p9813": (5, 4, 4, 4), "apa102": (7, 4, 4, 4)}
PICTURE = (bytes(range(256)) * 2)[: 3 * PIXELS]  # every level


def test_the_pixels_bytes_are_olas(venue, tmp_path):
    strips = [Strip(tmp_path, chip, PIXELS, bus=bus) for bus, chip in enumerate(CHIPS)]
    ours, theirs = venue.add_host(), venue.add_host()
    personalities = [each[0] for each in CHIPS.values()]
    with (
        olad(tmp_path / "ola", theirs, len(CHIPS), 1, personalities) as (_, devices),
        Node("".join(each.settings() for each in strips), tmp_path, host=ours),
        venue.add_host().udp_socket() as socket,
    ):
        console = Console(socket, "sacn")

        def differing():
            console.send(PICTURE * len(CHIPS))
            for strip, device in zip(strips, devices, strict=True):
                _, size, their_start, our_start = CHIPS[strip.chip]
                sent = [
                    each.data[start:][: size * PIXELS]
                    for wire, start in ((device, their_start), (strip.device, our_start))
                    for each in wire.transfers()[-1:]
                ]
                if len(sent) < 2 or sent[0] != sent[1] or len(set(sent[0])) < 128:
                    yield strip.chip, [each[:16].hex() for each in sent]

        wait_for(lambda: not list(differing()), lambda: f"the same bytes from both: {list(differing())}")
