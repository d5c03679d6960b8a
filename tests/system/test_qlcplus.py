"""A real console on another host lights the strip."""

import pytest

from tests.support import qlcplus
from tests.support.process import Node
from tests.support.strip import Strip, random_picture


@pytest.mark.parametrize("protocol", ["artnet", "sacn"])
def test_qlcplus_lights_all_1024_pixels_byte_for_byte(protocol, venue, tmp_path):
    strip, picture = Strip(tmp_path), random_picture(1024)
    with Node(strip.settings(), tmp_path, host=venue.add_host()) as node:
        strip.wait_for(strip.black)
        with qlcplus.play(venue.add_host(), tmp_path, protocol, picture):
            strip.wait_for(picture)
            assert node.output(strip.name)["state"] == "ok"
