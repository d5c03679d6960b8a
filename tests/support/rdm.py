"""A node with olad beside it, as its RDM controller."""

import contextlib

from tests.support import olad
from tests.support.process import Node
from tests.support.waiting import wait_for

UNIVERSE = 16  # OLA's, whose low nibble is the Art-Net universe


@contextlib.contextmanager
def controlled(venue, folder, settings):
    """Yield the node, olad's host, and the UIDs that it finds in Art-Net's universe 0."""
    desk = venue.add_host()
    with Node(settings, folder, host=venue.add_host()) as node, olad.running(folder, desk, {}):
        desk.run("ola_patch", "--device", olad.device_number(desk, "ArtNet"), "--port", 0, "--universe", UNIVERSE)
        yield node, desk, wait_for(lambda: desk.run("ola_rdm_discover", "-u", UNIVERSE, "--full").split(), "a UID")
