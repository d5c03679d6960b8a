"""Groups and sockets on a network whose links, addresses and adapters come and go."""

import contextlib
import dataclasses
import socket
import time
from pathlib import Path

import pytest

from tests.support.console import Console, split
from tests.support.packets import sacn_data
from tests.support.process import PIXELNODE, Node
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

ON_ETH1 = '[node]\ninterface = "eth1"\n'
MOST_UNIVERSES = (
    '[inputs]\nchannels_per_universe = 3\n[[outputs]]\nname = "wall"\ndriver = "virtual"\nchip = "gds3828"\n'
    "pixels = 4096\n"
)


def ip(host, words):
    return host.run("ip", *words.split())


def plug_in(host, desk):
    """A cable straight from the desk's eth1 to the host's. Returns the desk as seen on it."""
    ip(desk, f"link add eth1 up type veth peer name eth1 netns {host.namespace}")
    ip(desk, "address add 10.78.0.2/24 dev eth1")
    ip(host, "address add 10.78.0.1/24 dev eth1")
    ip(host, "link set eth1 up")
    wait_for(lambda: all("state UP" in ip(each, "link show eth1") for each in (host, desk)), "the link")
    return dataclasses.replace(desk, address="10.78.0.2")


def asked_on(host, address):
    return dataclasses.replace(host, address=address)


def groups(host, interface="eth0"):
    words = ip(host, f"maddress show dev {interface}").split()
    return {word for word in words if word.startswith(("239.255.", "ff18:"))}


def findings(node):
    return {finding["code"]: finding for finding in node.status()["findings"]}


def under(folder, *limits):
    """A `pixelnode` command that runs under commands such as prlimit."""
    program = folder / "limited"
    program.write_text(f'#!/bin/sh\nexec {" ".join(limits)} {PIXELNODE} "$@"\n')
    program.chmod(0o755)
    return program


def ipv6_socket(host):
    wait_for(lambda: "fe80" in ip(host, "-6 address show dev eth0 -tentative"), "an IPv6 address")
    with host.inside():
        sender = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
        sender.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_IF, socket.if_nametoindex("eth0"))
    return sender


@pytest.mark.parametrize("version", [4, 6])
def test_4096_universes_arrive_on_default_kernel_limits(version, venue, tmp_path):
    host, desk = venue.add_host(), venue.add_host()
    for spare in range(2):  # six interfaces need more than the 1024 files that a process starts with
        ip(host, f"link add a{spare} up type veth peer name b{spare}")
        ip(host, f"link set b{spare} up")
    program = under(tmp_path, "prlimit --nofile=1024:4096")
    with (
        Node(MOST_UNIVERSES, tmp_path, host=host, program=program) as node,
        desk.udp_socket() if version == 4 else ipv6_socket(desk) as sender,
    ):
        silent, sequences = set(range(1, 4097)), iter(range(10_000))

        def all_heard():
            sequence = next(sequences)
            for universe in sorted(silent)[:512]:
                group = f"239.255.{universe >> 8}.{universe & 255}" if version == 4 else f"ff18::8300:{universe:x}"
                sender.sendto(sacn_data(universe, b"rgb", sequence), (group, 5568))
            silent.difference_update(each["sacn"] for each in node.status()["universes"] if each["streams"])
            return not silent

        wait_for(all_heard, lambda: f"{len(silent)} more universes")
        assert "multicast_join" not in findings(node)


def test_too_few_files_and_too_small_a_buffer_are_findings_with_remedies(venue, tmp_path):
    program = under(tmp_path, "prlimit --nofile=400", "setpriv --bounding-set=-net_admin")
    host = venue.add_host()
    with Node(MOST_UNIVERSES, tmp_path, host=host, program=program) as node:
        found = findings(node)
        assert "LimitNOFILE" in found["multicast_join"]["remedy"]
        assert sum("." in group for group in groups(host)) == 4096 + 1, "the real interface comes before loopback"
        if int(Path("/proc/sys/net/core/rmem_max").read_text()) < 9_437_184:
            assert "sudo sysctl -w net.core.rmem_max=18874368 " in found["receive_buffer"]["remedy"]
        else:
            assert "receive_buffer" not in found


def test_a_refused_join_is_tried_until_the_remedy_is_applied(venue, tmp_path):
    host = venue.add_host()
    limit = "/proc/sys/net/ipv4/igmp_max_memberships"  # the namespace's own
    host.run("sh", "-c", f"echo 0 > {limit}")
    with Node(None, tmp_path, host=host) as node:
        assert "igmp_max_memberships=20" in findings(node)["multicast_join"]["remedy"]
        host.run("sh", "-c", f"echo 20 > {limit}")
        wait_for(lambda: "multicast_join" not in findings(node), "the finding to clear")
        assert "239.255.0.7" in groups(host)


@pytest.mark.parametrize("event", ["cable", "link", "address"])
def test_the_switch_hears_a_fresh_report_when_something_returns(event, venue, tmp_path):
    host = venue.add_host()
    desk = plug_in(host, venue.add_host())
    with Node(None, tmp_path, host=host), desk.inside():
        tap = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(0x0003))

        def reported(within_s):
            join = bytes([4, 0, 0, 0, 239, 255, 0, 7])  # IGMPv3: change to exclude nothing
            deadline_s = time.monotonic() + within_s
            with contextlib.suppress(TimeoutError):
                while True:
                    tap.settimeout(max(0.001, deadline_s - time.monotonic()))
                    packet, (interface, *_) = tap.recvfrom(2000)
                    if interface == "eth1" and packet[9] == socket.IPPROTO_IGMP and join in packet:
                        return True
            return False

        with tap:
            wait_for(lambda: not reported(1.5), "the first reports to end")
            if event == "address":
                ip(host, "address flush dev eth1")
                ip(host, "address add 10.78.0.1/24 dev eth1")
            else:
                for state in ("down", "up"):
                    ip(desk if event == "cable" else host, f"link set eth1 {state}")
            assert reported(5)


def test_an_adapter_may_come_after_the_start_and_be_replaced(venue, tmp_path):
    host, desk, strip = venue.add_host(), venue.add_host(), Strip(tmp_path, pixels=200)
    with Node(ON_ETH1 + strip.settings(on_loss="blackout"), tmp_path, host=asked_on(host, "127.0.0.1")) as node:
        for seed in range(2):
            wait_for(lambda: "interface_missing" in findings(node), "the finding")
            strip.wait_for(strip.black)  # a source is lost even while there is no socket
            with plug_in(host, desk).udp_socket() as sender:
                console, picture = Console(sender, "sacn"), random_picture(200, seed)
                strip.wait_for(picture, lambda console=console, picture=picture: console.send(picture))
            with desk.inside():
                socket.create_connection(("10.78.0.1", 8080), 15).close()
            assert "interface_missing" not in findings(node)
            assert not groups(host, "eth0")
            ip(host, "link delete eth1")
        assert "Traceback" not in node.log()


def test_sacn_comes_by_ipv6_unicast(venue, tmp_path):
    host, desk, strip = venue.add_host(), venue.add_host(), Strip(tmp_path, pixels=200)
    ip(host, "address add fd77::1/64 dev eth0 nodad")
    ip(desk, "address add fd77::2/64 dev eth0 nodad")
    with Node(strip.settings(), tmp_path, host=host) as node, ipv6_socket(desk) as sender:
        console, picture = Console(sender, "sacn", "fd77::1"), random_picture(200)
        strip.wait_for(picture, lambda: console.send(picture))
        assert [source["address"] for source in node.status()["sources"]] == ["fd77::2"]


def test_a_machine_with_ipv6_switched_off_goes_without(venue, tmp_path):
    host = venue.add_host()
    host.run("sh", "-c", "echo 1 > /proc/sys/net/ipv6/conf/all/disable_ipv6")
    with Node(None, tmp_path, host=host) as node:
        assert groups(host) == {"239.255.250.214", *(f"239.255.0.{universe}" for universe in range(1, 8))}
        assert "multicast_join" not in findings(node)


def test_a_protocol_that_is_off_has_no_socket_and_no_group(venue, tmp_path):
    host = venue.add_host()
    with Node("[inputs.sacn]\nenabled = false\n" + Strip(tmp_path).settings(), tmp_path, host=host):
        listening = host.run("ss", "-uln")
        assert ":6454" in listening
        assert ":5568" not in listening
        assert not groups(host)


def test_a_sync_group_is_joined_while_a_source_names_it(venue, tmp_path):
    host = venue.add_host()
    with Node(None, tmp_path, host=host), venue.add_host().udp_socket() as sender:
        sequences = iter(range(10_000))

        def joined():
            for universe, data in enumerate(split(random_picture(1024)), 1):
                sender.sendto(sacn_data(universe, data, next(sequences) // 7, sync=999), (host.address, 5568))
            return {"239.255.3.231", "ff18::8300:3e7"} <= groups(host)

        wait_for(joined, "the sync group")
        wait_for(lambda: "239.255.3.231" not in groups(host), "the sync group to be left")
        assert {f"239.255.0.{universe}" for universe in range(1, 8)} <= groups(host)
