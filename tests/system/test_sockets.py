"""The server's own sockets and groups, in this process, on a venue's host."""

import socket
from contextlib import closing

import uvloop

from node.base.interfaces import interfaces
from node.engine.engine import Engine
from node.engine.timer import Timer
from node.settings.plan import load
from node.sources.network.multicast import Memberships
from node.sources.network.receiver import Receiver
from node.sources.network.server import Server


def with_server(host, use):
    async def run():
        plan = load(None)
        engine = Engine(plan.space, [])
        with closing(Server(plan, Receiver(engine, plan.settings.inputs, 0), Timer(engine))) as server:
            server.listen()
            use(server)

    with host.inside():
        uvloop.run(run())


def test_a_reply_reaches_a_console_in_another_subnet(venue):
    host, desk = venue.add_host(), venue.add_host()
    desk.run("ip", "address", "add", "2.0.0.9/8", "dev", "eth0")
    with desk.udp_socket() as console:
        console.bind(("2.0.0.9", 6454))
        console.settimeout(15)

        def reply(server):
            server.send("artnet", b"no such interface", "2.0.0.9", 6454, 999)
            server.send("artnet", b"no such port", "2.0.0.9", 0, socket.if_nametoindex("eth0"))
            server.send("artnet", b"reply", "2.0.0.9", 6454, socket.if_nametoindex("eth0"))
            assert console.recvfrom(100) == (b"reply", (host.address, 6454))

        with_server(host, reply)


def test_the_kernels_drops_are_counted_and_outlast_the_socket(venue):
    def overflow(server):
        assert server.kernel_drops() == {"sacn": 0, "artnet": 0, "ddp": 0}
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for _ in range(20_000):
                sender.sendto(bytes(1400), ("127.0.0.1", 4048))
        drops = server.kernel_drops()
        assert 0 < drops["ddp"] < 20_000
        assert drops["sacn"] == drops["artnet"] == 0
        server.close()
        server.listen()
        assert server.kernel_drops() == drops

    with_server(venue.add_host(), overflow)


def test_groups_are_replaced_without_leaving_those_that_stay(venue):
    host = venue.add_host()

    def joined():
        words = host.run("ip", "-4", "maddress", "show", "dev", "eth0").split()
        return {int(word.split(".")[3]) for word in words if word.startswith("239.255.")}

    with host.inside(), closing(Memberships()) as memberships:
        for universes, oldest in (({*range(30, 71)}, 30), ({*range(1, 51)}, 30), ({5, 40}, 40)):
            memberships.follow(interfaces("eth0"), universes)
            assert joined() == universes
            # The kernel lists the newest first, so a group that was joined again would not be last.
            listed = [word for word in host.run("ip", "-4", "maddress").split() if word.startswith("239.255.")]
            assert listed[-1] == f"239.255.0.{oldest}"
