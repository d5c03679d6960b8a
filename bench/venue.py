"""Nodes in namespaces under one sACN sync: no frame lost, all listed, and three within 1 ms at the 95th percentile."""

import contextlib
import statistics
import time

from bench.process import cpu_ns
from bench.stream import PICTURES, Frame, changes, closed_network
from protocols import sacn
from tests.support.console import split
from tests.support.packets import sacn_data, sacn_sync
from tests.support.process import Node
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

PIXELS, UNIVERSES, FPS, SYNC_ADDRESS = 1020, 6, 30, 999
SECONDS = {3: 20, 50: 20}
MOST_SKEW_US = {3: 1000}  # more nodes than cores only wait for each other


def play(udp, addresses, frames):
    """As xLights does: levels by unicast, then one sync by multicast."""
    pictures, start_s = [split(random_picture(PIXELS, seed)) for seed in range(PICTURES)], time.monotonic()
    for count, frame in enumerate(frames):
        time.sleep(max(0, start_s + count / FPS - time.monotonic()))
        for node, address in enumerate(addresses):
            for universe, levels in enumerate(pictures[frame % PICTURES], 1 + UNIVERSES * node):
                udp.sendto(sacn_data(universe, levels, frame % 256, sync=SYNC_ADDRESS), (address, sacn.PORT))
        udp.sendto(sacn_sync(SYNC_ADDRESS, frame % 256), (sacn.group(SYNC_ADDRESS), sacn.PORT))
    time.sleep(0.2)


def measure(count, seconds):
    with closed_network() as (folder, venue), contextlib.ExitStack() as stack:
        hosts, nodes, strips = [venue.add_host() for _ in range(count)], [], []
        for index, host in enumerate(hosts):
            (own := folder / str(index)).mkdir()
            strips.append(Strip(own, "gds5908", PIXELS))
            keys = f'node.name = "node {index}"\ninputs.sacn.first_universe = {1 + UNIVERSES * index}\n'
            nodes.append(stack.enter_context(Node(keys + strips[-1].settings(), own, host=host)))
        udp, addresses = stack.enter_context(venue.add_host().udp_socket()), [each.address for each in hosts]
        wait_for(lambda: len(nodes[0].request("GET", "/api/v1/fleet")[1]["nodes"]) == count, "the fleet")
        play(udp, addresses, range(2 * FPS))  # in which they join the sync's group
        began_ns, before_ns = time.monotonic_ns(), sum(map(cpu_ns, nodes))
        play(udp, addresses, range(2 * FPS, (2 + seconds) * FPS))
        cores = (sum(map(cpu_ns, nodes)) - before_ns) / (time.monotonic_ns() - began_ns)
        asked_s = time.monotonic()
        listed = sum(each["health"] == "ok" for each in nodes[-1].request("GET", "/api/v1/fleet")[1]["nodes"])
        listing_s = time.monotonic() - asked_s
        shown = [changes(Frame(each.start_ns, each.data) for each in strip.device.transfers()) for strip in strips]
    return [[each for each in frames if each.at_ns > began_ns] for frames in shown], cores, listed, listing_s


def skews_us(shown):
    """For each frame of the first node, between the first and the last node to begin it."""
    for frame in shown[0]:
        near = (
            [each.at_ns for each in frames if abs(each.at_ns - frame.at_ns) < 2e8 and each.picture == frame.picture]
            for frames in shown
        )
        starts_ns = [at_ns for each in near for at_ns in each]
        yield (max(starts_ns) - min(starts_ns)) / 1e3


def run():
    for count, seconds in SECONDS.items():
        shown, cores, listed, listing_s = measure(count, seconds)
        lost, percentiles = (
            sum(FPS * seconds - len(each) for each in shown),
            statistics.quantiles(skews_us(shown), n=100),
        )
        row = {
            "Nodes": count,
            "Frames lost": f"{lost} of {count * FPS * seconds}",
            "Skew, median": f"{percentiles[49]:.0f} µs",
            "95th percentile": f"{percentiles[94]:.0f} µs",
            "Share of a core, each": f"{cores / count:.1%}",
            "Listed": f"{listed} in {listing_s:.1f} s",
        }
        yield row, lost == 0 and listed == count and percentiles[94] < MOST_SKEW_US.get(count, float("inf"))
