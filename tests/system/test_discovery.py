"""Real peers find the node, and `pixelnode discover` finds them, on a network with no default route."""

import json
import socket
import subprocess

import pytest

from tests.support import olad
from tests.support.console import Console, split
from tests.support.process import PIXELNODE, Node, Process
from tests.support.reception import settings
from tests.support.requests import art_address, art_poll
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for


def on_artnet_port(host):
    udp = host.udp_socket()
    udp.bind(("", 6454))
    udp.settimeout(30)
    return udp


def discover(host, *words):
    nodes = json.loads(host.run(PIXELNODE, "discover", "--json", "--seconds", 2, *words))["nodes"]
    return {(each["address"], each["protocol"]): each for each in nodes}


@pytest.mark.parametrize(("first", "keys"), [(0, {}), (0x120, {"artnet": {"net": 1, "subnet": 2}})])
def test_olad_sends_to_the_node_because_its_replies_subscribe_it(first, keys, venue, tmp_path):
    strip, picture, desk = Strip(tmp_path, pixels=510), random_picture(510), venue.add_host()
    with (
        Node(f"{strip.settings()}[inputs.artnet]\nfirst_universe = {first}\n", tmp_path, host=venue.add_host()),
        on_artnet_port(venue.add_host()) as bystander,
        olad.running(tmp_path, desk, keys),
    ):
        device = olad.device_number(desk, "ArtNet")
        for port in range(3):  # an OLA universe's low nibble is its Art-Net universe
            desk.run("ola_patch", "--device", device, "--port", port, "--universe", 16 + port)

        def send():
            for port, levels in enumerate(split(picture)):
                desk.run("ola_set_dmx", "--universe", 16 + port, "--dmx", ",".join(map(str, levels)))

        strip.wait_for(picture, send)
        bystander.setblocking(False)
        opcodes = set()
        with pytest.raises(BlockingIOError):
            while True:
                opcodes.add(bystander.recv(1500)[9])
    assert 0x20 in opcodes and 0x50 not in opcodes, "olad must broadcast its polls, and not its data"


def test_tshark_reads_our_replies_as_we_mean_them(venue, tmp_path):
    host, desk, capture = venue.add_host(), venue.add_host(), tmp_path / "replies.pcapng"
    keys = '[node]\nname = "stage-left-upper-truss"\n[inputs.artnet]\nfirst_universe = 4671\nmerge = "ltp"\n'
    # By port, as the node speaks mDNS too. Written through a pipe: the capture drops its privileges.
    tshark = f"exec tshark -n -i eth0 -f 'udp port 6454 and src host {host.address}' -c 2 -w - > {capture}"
    with (
        Node(settings(340, keys=keys), tmp_path, host=host),
        Process(["sh", "-c", tshark], tmp_path, host=desk) as capturing,
        on_artnet_port(desk) as poller,
    ):
        wait_for(lambda: "Capture started" in capturing.log(), "tshark to start")
        poller.sendto(art_poll(), ("10.77.0.255", 6454))
        assert capturing.popen.wait(30) == 0
    expected = {
        "ip_address": [host.address] * 2,
        "bind_ip_address": [host.address] * 2,
        "port_nr": ["6454"] * 2,
        "mac": [json.loads(host.run("ip", "-json", "link", "show", "eth0"))[0]["address"]] * 2,
        "short_name": ["stage-left-upper-"] * 2,
        "long_name": ["stage-left-upper-truss"] * 2,
        "num_ports": ["1"] * 2,
        "port_types_1": ["0x80"] * 2,
        "good_output_1": ["0x02"] * 2,
        "bind_index": ["0x01", "0x02"],
        "swout_1_universe": ["4671", "4672"],
    }
    fields = ["_ws.malformed", "_ws.expert", *(f"artnet.poll_reply.{name}" for name in expected)]
    lines = desk.run("tshark", "-n", "-r", capture, "-T", "fields", *(f"-e{field}" for field in fields)).splitlines()
    malformed, remarks, *columns = map(list, zip(*(line.split("\t") for line in lines), strict=True))
    assert malformed == remarks == ["", ""]
    assert dict(zip(expected, columns, strict=True)) == expected


def test_locate_blinks_the_strip_until_the_console_ends_it(venue, tmp_path):
    strip, picture, host = Strip(tmp_path, pixels=10), random_picture(10), venue.add_host()
    with Node(strip.settings(), tmp_path, host=host), on_artnet_port(venue.add_host()) as desk:
        console = Console(desk, "artnet", host.address)
        strip.wait_for(picture, lambda: console.send(picture))
        desk.sendto(art_address(0x04), (host.address, 6454))
        assert desk.recv(1500)[23] >> 6 == 1
        strip.wait_for(strip.black)
        desk.sendto(art_address(0x02), (host.address, 6454))
        strip.wait_for(picture)


def test_discover_lists_olad_a_node_and_a_node_with_a_stray_address(venue, tmp_path):
    host, desk, stray, laptop = (venue.add_host() for _ in range(4))
    with (
        Node(settings(1024, keys='[node]\nname = "Bühne"\n'), tmp_path, host=host),
        Node(None, tmp_path, host=stray),
        olad.running(tmp_path, desk, {}),
    ):
        stray.run("sh", "-c", "ip address flush dev eth0 && ip address add 192.168.9.9/24 dev eth0")
        for each in (stray, laptop):
            each.run("sysctl", "net.ipv4.conf.all.rp_filter=0", "net.ipv4.conf.eth0.rp_filter=0")
        olad.device_number(desk, "ArtNet")
        found = discover(laptop)
        assert discover(laptop, host.address).keys() == {(host.address, "artnet"), (host.address, "ddp")}
    ours = {(address, protocol) for address in (host.address, "192.168.9.9") for protocol in ("artnet", "ddp")}
    assert found.keys() == ours | {(desk.address, "artnet")}
    assert found[host.address, "artnet"]["universes"] == list(range(7))
    assert found[host.address, "artnet"]["name"] == found[host.address, "ddp"]["name"] == "Bühne"


def test_discover_beside_a_node_takes_none_of_its_data(venue, tmp_path):
    host, other = venue.add_host(), venue.add_host()
    strip = Strip(tmp_path, pixels=10)
    with (
        Node(strip.settings(), tmp_path, host=host),
        Node(None, tmp_path, host=other),
        on_artnet_port(venue.add_host()) as desk,
    ):
        with Process([PIXELNODE, "discover", "--seconds", "60"], tmp_path, host=host):
            assert desk.recv(1500, socket.MSG_PEEK)[9] == 0x20  # it has begun
            Console(desk, "artnet", host.address).send(random_picture(10))
            strip.wait_for(random_picture(10))
        found = discover(host, "--interface", "eth0")
    assert found.keys() == {(each.address, protocol) for each in (host, other) for protocol in ("artnet", "ddp")}


def test_discover_says_why_it_cannot_reach_an_address(venue):
    command = venue.add_host().command(PIXELNODE, "discover", "192.168.9.9", "--seconds", 0.1)
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.startswith("Cannot ask 192.168.9.9: Network is unreachable. Check")
