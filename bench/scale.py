"""600 universes at 40 fps for 30 s: no packet lost, under half a core, and cost linear from 60 universes."""

import time

from bench.process import cpu_ns
from bench.stream import two_hosts
from protocols.sacn import SEQUENCE_AT
from tests.support.console import Console
from tests.support.process import Node
from tests.support.strip import random_picture

FPS = 40
SECONDS = {60: 10, 300: 10, 600: 30}
UNIVERSES_AN_OUTPUT, PIXELS = 5, 850  # the gds5908 takes 850 pixels at 40 fps
MOST_CORES = 0.5
MOST_GROWTH = 1.25  # of a packet's cost, over that at 60 universes


def measure(universes, seconds):
    """The rate sent, the packets lost, the sequence gaps, the slowest output's rate, and the share of a core."""
    outputs = universes // UNIVERSES_AN_OUTPUT
    table = f'[[outputs]]\nname = "{{}}"\ndriver = "virtual"\nchip = "gds5908"\npixels = {PIXELS}\n'
    with (
        two_hosts() as (folder, host, desk),
        Node("".join(map(table.format, range(outputs))), folder, host=host) as node,
    ):
        multicast = Console(desk.socket, "sacn")
        bursts = [
            [(bytearray(packet), to) for packet, to in multicast.next_frame(random_picture(PIXELS, seed) * outputs)]
            for seed in range(2)
        ]
        before_ns, start_s = cpu_ns(node), time.monotonic()
        for frame in range(FPS * seconds):
            time.sleep(max(0, start_s + frame / FPS - time.monotonic()))
            for packet, to in bursts[frame % 2]:
                packet[SEQUENCE_AT] = frame % 256
                desk.socket.sendto(packet, to)
        time.sleep(1 / FPS)
        # Over the nominal time, so that a sender that falls behind cannot flatter the node.
        cores = (cpu_ns(node) - before_ns) / 1e9 / seconds
        sent_fps = FPS * seconds / (time.monotonic() - start_s)
        status = node.status()
    streams = [stream for universe in status["universes"] for stream in universe["streams"]]
    lost = universes * FPS * seconds - sum(stream["packets"] for stream in streams)
    shown_fps = min(output["frames_sent"] for output in status["outputs"]) / seconds
    return sent_fps, lost, sum(stream["gaps"] for stream in streams), shown_fps, cores


def run():
    first_us = None
    for universes, seconds in SECONDS.items():
        sent_fps, lost, gaps, shown_fps, cores = measure(universes, seconds)
        packet_us = cores * 1e6 / (universes * FPS)
        first_us = first_us or packet_us
        row = {
            "Universes": universes,
            "Sent": f"{sent_fps:.1f} fps for {seconds} s",
            "Lost": lost,
            "Gaps": gaps,
            "Slowest output": f"{shown_fps:.1f} fps",
            "Share of a core": f"{cores:.1%}",
            "CPU a packet": f"{packet_us:.1f} µs",
        }
        kept_up = sent_fps >= 0.99 * FPS and shown_fps >= 0.95 * FPS and lost == gaps == 0
        yield row, kept_up and cores < MOST_CORES and packet_us <= MOST_GROWTH * first_us
