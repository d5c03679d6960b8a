"""A node on a network with no default route."""

from tests.support.console import Console
from tests.support.process import Node
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for


def test_a_node_with_no_settings_file_receives_multicast(venue, tmp_path):
    host = venue.add_host()
    assert host.run("ip", "route", "show", "default") == ""
    with Node(None, tmp_path, host=host) as node, venue.add_host().udp_socket() as socket:
        console = Console(socket, "sacn")

        def follows_the_console():
            console.send(random_picture(1024))
            [output] = node.status()["outputs"]
            return output["fps"] > 10  # on its own, an output repeats its frame at most 8 times a second

        wait_for(follows_the_console, "the output to follow the console")


def test_more_universes_than_one_socket_may_join_all_arrive(venue, tmp_path):
    strips = [Strip(tmp_path, bus=bus) for bus in range(4)]  # 25 universes; Linux allows a socket 20 groups
    pictures = [random_picture(1024, seed) for seed in range(4)]
    settings = "".join(strip.settings() for strip in strips)
    with Node(settings, tmp_path, host=venue.add_host()), venue.add_host().udp_socket() as socket:
        console = Console(socket, "sacn")
        for strip, picture in zip(strips, pictures, strict=True):
            strip.wait_for(picture, lambda: console.send(b"".join(pictures)))
