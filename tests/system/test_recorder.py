"""The flight recorder's capture: judged by tshark, and replayed to a second node."""

import http.client
import json
import socket
import subprocess
import time
from contextlib import closing, contextmanager

import pytest

from tests.support.captures import pcap, udp
from tests.support.console import Console
from tests.support.packets import art_dmx, ddp_data, sacn_data
from tests.support.process import PIXELNODE, Node
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

PIXELS = 600
ART_POLL = b"Art-Net\0\x00\x20\0\x0e\0\0"


@contextmanager
def lit_node(host, folder):
    folder.mkdir()
    strip = Strip(folder, pixels=PIXELS)
    with Node(strip.settings(), folder, host=host) as node:
        yield node, strip


@contextmanager
def requested(host):
    with host.inside(), closing(http.client.HTTPConnection(host.address, 8080, timeout=15)) as connection:
        connection.request("GET", "/api/v1/capture.pcap")
        yield connection.getresponse()


def download(host, path):
    with requested(host) as response:
        path.write_bytes(response.read())
    return response.status == 200


def dissected(host, path, *fields):
    """Each packet's fields, less the empty ones."""
    options = ["-oip.check_checksum:TRUE", "-oudp.check_checksum:TRUE", "--enable-heuristic", "acn"]
    lines = host.run("tshark", "-n", "-r", path, *options, "-Tfields", *(f"-e{field}" for field in fields))
    return [tuple(line.split()) for line in lines.splitlines()]


@pytest.mark.parametrize(("protocol", "form"), [("sacn", None), ("artnet", "pcapng"), ("ddp", "nsecpcap")])
def test_a_replay_shows_the_same_picture_on_a_second_node(venue, tmp_path, protocol, form):
    first, second, desk = venue.add_host(), venue.add_host(), venue.add_host()
    capture, picture = tmp_path / "show.pcap", random_picture(PIXELS, 9)
    with lit_node(first, tmp_path / "first") as (_, strip), desk.udp_socket() as link:
        console = Console(link, protocol, {"sacn": None, "artnet": "10.77.0.255", "ddp": first.address}[protocol])
        console.send(random_picture(PIXELS))
        strip.wait_for(picture, lambda: console.send(picture))
        assert download(first, capture)
    recorded = len(dissected(desk, capture, "udp.dstport"))
    if form:
        desk.run("editcap", "-F", form, capture, capture := tmp_path / "saved")
    with lit_node(second, tmp_path / "second") as (node, strip):
        report = json.loads(desk.run(PIXELNODE, "replay", capture, second.address, "--loop", 3, "--json"))
        strip.wait_for(picture)
        assert report["packets"][protocol] == 3 * recorded
        assert not any(node.status()["inputs"][protocol]["dropped"].values())


def test_tshark_reads_data_junk_and_replies_with_their_true_addresses(venue, tmp_path):
    host, desk, capture = venue.add_host(), venue.add_host(), tmp_path / "show.pcap"
    here, there = host.address, desk.address
    with lit_node(host, tmp_path / "node") as (_, strip), desk.udp_socket() as link:
        link.bind(("", 6454))
        link.settimeout(15)
        began_s = time.time()
        link.sendto(b"", (here, 4048))
        link.sendto(b"x" * 65_507, (here, 4048))
        link.sendto(sacn_data(1, b"odd"), ("239.255.0.1", 5568))
        with host.inside(), socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as six:
            six.bind(("::1", 50_000))
            six.sendto(sacn_data(1, b"six", cid=2), ("::1", 5568))
        link.sendto(ART_POLL, (here, 6454))
        reply = link.recv(1000)
        wait_for(lambda: any(strip.showing() or b""), "the data")
        assert download(host, capture)
        ended_s = time.time()
    ends = ["ip.src", "ipv6.src", "udp.srcport", "ip.dst", "ipv6.dst", "udp.dstport", "udp.length"]
    assert set(dissected(desk, capture, *ends)) == {
        (there, "6454", here, "4048", "8"),
        (there, "6454", here, "4048", "65515"),
        (there, "6454", "239.255.0.1", "5568", "137"),
        ("::1", "50000", "::1", "5568", "137"),
        (there, "6454", here, "6454", "22"),
        (here, "6454", there, "6454", str(8 + len(reply))),
    }
    rows = dissected(desk, capture, "frame.time_epoch", "frame.protocols", "udp.checksum.status", "ip.checksum.status")
    assert all(began_s - 0.1 < float(row[0]) < ended_s + 0.1 and set(row[2:]) == {"1"} for row in rows)  # 1 is "good"
    assert {"raw:ip:udp:acn", "raw:ipv6:udp:acn", "raw:ip:udp:artnet"} <= {row[1] for row in rows}


def test_a_stalled_download_turns_others_away_and_leaves_the_show_alone(venue, tmp_path):
    host, capture = venue.add_host(), tmp_path / "show.pcap"
    host.run("sh", "-c", "echo 4096 16384 65536 > /proc/sys/net/ipv4/tcp_wmem")  # or the kernel takes the whole file
    with lit_node(host, tmp_path / "node") as (node, strip), host.udp_socket() as link:
        for _ in range(100):
            link.sendto(ddp_data(1 << 20, bytes(60_000)), (host.address, 4048))
            node.status()  # so that it has been read
        with requested(host) as stalled:
            assert stalled.status == 200
            assert not download(host, capture)
            assert json.loads(capture.read_text())["code"] == "busy"
            console, picture = Console(link, "sacn", host.address), random_picture(PIXELS)
            strip.wait_for(picture, lambda: console.send(picture))
        wait_for(lambda: download(host, capture), "the next download")
        assert 3 << 20 < capture.stat().st_size < 4.5 * (1 << 20)
        assert "Traceback" not in node.log()


@pytest.mark.parametrize("address", ["10.77.0.255", "255.255.255.255", "239.255.0.1", "0.0.0.0"])
def test_a_replay_goes_to_one_node_only(venue, tmp_path, address):
    (capture := tmp_path / "show.pcap").write_bytes(pcap([(0, udp(art_dmx(0, b"ab"), 6454))]))
    done = subprocess.run(venue.add_host().command(PIXELNODE, "replay", capture, address), capture_output=True)
    assert done.returncode == 1 and b"one node only" in done.stderr
