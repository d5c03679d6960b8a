"""CPU and median latency as ratios to olad's: at most 1.25 and 1.0 with one output, and 1.0 and 0.8 with sixteen."""

import statistics
from typing import NamedTuple

from bench.olad import PIXELS_PER_UNIVERSE, olad
from bench.process import cpu_ns
from bench.senders import SENDERS
from bench.stream import PICTURES, Frame, changes, play, shown_on, two_hosts
from tests.support.process import Node
from tests.support.strip import Strip

UNIVERSES = 6
PIXELS = UNIVERSES * PIXELS_PER_UNIVERSE
FPS, SECONDS, RUNS = 30, 4, 5
HIGHEST_RATIOS = {1: (1.25, 1.0), 16: (1.0, 0.8)}  # of CPU, and of latency


class Result(NamedTuple):
    cpu_us: float  # for one frame of every output
    latency_us: float
    shown: float  # the share of frames that reached the wire whole


def measure(process, console, outputs, read_last_output):
    play(console, PIXELS, FPS, 0.5, outputs)  # warm up
    before_ns = cpu_ns(process)
    sent = play(console, PIXELS, FPS, SECONDS, outputs)
    used_ns = cpu_ns(process) - before_ns
    shown = read_last_output()
    latencies_ns = [
        other.at_ns - frame.at_ns
        for frame in sent
        for other in shown
        if other.picture == frame.picture and 0 < other.at_ns - frame.at_ns < PICTURES / FPS / 2 * 1e9
    ]
    if not latencies_ns:
        raise RuntimeError("no frame reached the wire")
    return Result(used_ns / len(sent) / 1e3, statistics.median(latencies_ns) / 1e3, len(latencies_ns) / len(sent))


def run_pixelnode(outputs, sender):
    with two_hosts() as (folder, host, console):
        strips = [Strip(folder, "gds3828", PIXELS, bus=bus) for bus in range(outputs)]
        with Node("".join(strip.settings() for strip in strips), folder, host=host) as node:
            return measure(node, SENDERS[sender](console.socket, host.address), outputs, lambda: shown_on(strips[-1]))


def run_olad(outputs, sender):
    with two_hosts() as (folder, host, console), olad(folder, host, outputs, UNIVERSES) as (process, devices):

        def read_last_output():  # a WS2801 takes the bytes as they are
            return changes(Frame(transfer.start_ns, transfer.data) for transfer in devices[-1].transfers())

        return measure(process, SENDERS[sender](console.socket, host.address), outputs, read_last_output)


def medians(results):
    return Result(*map(statistics.median, zip(*results, strict=True)))


def turn(outputs):
    """For each sender, ours and olad's. On this scale olad takes two of them, and plain sACN stands for the rest."""
    theirs = {sender: run_olad(outputs, sender) for sender in ("sACN", "sACN with a backup console")}
    return {sender: (run_pixelnode(outputs, sender), theirs.get(sender, theirs["sACN"])) for sender in SENDERS}


def run():
    for outputs, (most_cpu, most_latency) in HIGHEST_RATIOS.items():
        # In turns, so that a change in the machine's load falls on both.
        turns = [turn(outputs) for _ in range(RUNS)]
        for sender in SENDERS:
            pairs = [each[sender] for each in turns]
            ours, theirs = map(medians, zip(*pairs, strict=True))
            ratio = medians([a / b for a, b in zip(*pair, strict=True)] for pair in pairs)
            row = {
                "Outputs": outputs,
                "Sender": sender,
                "CPU a frame, pixelnode / olad": f"{ours.cpu_us:.0f} / {theirs.cpu_us:.0f} µs",
                "CPU ratio": f"{ratio.cpu_us:.2f}",
                "Latency": f"{ours.latency_us:.0f} / {theirs.latency_us:.0f} µs",
                "Latency ratio": f"{ratio.latency_us:.2f}",
                "Frames shown": f"{ours.shown:.0%} / {theirs.shown:.0%}",
            }
            # Dropping frames saves CPU, so it must not be a way to win.
            yield row, ratio.cpu_us <= most_cpu and ratio.latency_us <= most_latency and ours.shown >= 0.99
