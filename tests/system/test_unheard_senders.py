"""What the node learns from its network, and tells it, with no sender's levels to go by."""

import socket

from tests.support import xlights
from tests.support.packets import art_dmx, sacn_data, sacn_discovery
from tests.support.process import Node
from tests.support.waiting import wait_for

OUTPUT = '[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "3838"\npixels = 680\n'


def finding(node, code, send):
    def look():
        send()
        return next((each for each in node.status()["findings"] if each["code"] == code), None)

    return wait_for(look, code)


def test_multicast_on_other_universes_is_known_by_its_list(venue, tmp_path):
    with Node(OUTPUT, tmp_path, host=venue.add_host()) as node, venue.add_host().udp_socket() as udp:
        listing = sacn_discovery(range(11, 15)), ("239.255.250.214", 5568)
        assert "universes 11–14" in finding(node, "unpatched_universes", lambda: udp.sendto(*listing))["message"]


def test_multicast_that_is_one_off_is_told(venue, tmp_path):
    with Node(OUTPUT, tmp_path, host=venue.add_host()) as node, venue.add_host().udp_socket() as udp:

        def send():
            for universe in range(2, 6):
                udp.sendto(sacn_data(universe, bytes(510)), (f"239.255.0.{universe}", 5568))

        assert finding(node, "sacn_off_by_one", send)["fix"]["label"] == "Start sACN at universe 2"


def test_a_neighbours_broadcast_universes_are_not_offered(venue, tmp_path):
    (tmp_path / "left").mkdir()
    settings, fixes = f'node.name = "left"\ninputs.artnet.first_universe = 20\n{OUTPUT}', []
    with (
        Node(settings, tmp_path / "left", host=venue.add_host()) as left,
        Node(OUTPUT, tmp_path, host=venue.add_host()) as node,
        venue.add_host().udp_socket() as udp,
    ):
        wait_for(lambda: len(left.request("GET", "/api/v1/fleet")[1]["nodes"]) == 2, "both to be announced")
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)

        def is_named():
            found = finding(node, "unpatched_universes", lambda: udp.sendto(art_dmx(20, b"ab"), ("10.77.0.255", 6454)))
            fixes.append(found["fix"])
            return "for node left" in found["message"]

        wait_for(is_named, "the neighbour to be named")
        assert fixes[-1] is None


def test_a_running_fpp_hears_of_a_node_that_starts_and_of_its_new_address(venue, tmp_path):
    host, heard = venue.add_host(), set()
    with venue.add_host().inside():
        fpp = socket.socket(type=socket.SOCK_DGRAM)
    with fpp:
        fpp.bind(("", 32320))
        fpp.settimeout(30)
        with Node(OUTPUT, tmp_path, host=host):
            assert xlights.read_ping(fpp.recv(1500))["ip"] == host.address
            host.run("ip", "address", "add", new := f"{host.address.rpartition('.')[0]}.222/24", "dev", "eth0")
            while new.removesuffix("/24") not in heard:
                heard.add(xlights.read_ping(fpp.recv(1500))["ip"])
