"""The first frame within 1.2 s of the start, and under 85 MB with everything in use."""

import compileall
import statistics
import time

from bench.process import MOST_MB, look_at, resident_mb
from bench.stream import play, two_hosts
from tests.support.process import Node
from tests.support.strip import Strip

PIXELS, RUNS = 1024, 5
MOST_S = 1.2


def measure(outputs):
    """Until the last output's first frame; then the memory during a show, and after it has been watched."""
    with two_hosts() as (folder, host, console):
        strips = [Strip(folder, "gds3828", PIXELS, bus=bus) for bus in range(outputs)]
        began_ns = time.monotonic_ns()
        with Node("".join(strip.settings() for strip in strips), folder, host=host) as node:
            play(console, PIXELS, 30, 2, outputs)
            playing_mb = resident_mb(node)
            look_at(node)
            first_ns = max(strip.device.transfers()[0].start_ns for strip in strips)
            return (first_ns - began_ns) / 1e9, playing_mb, resident_mb(node)


def run():
    for package in ("node", "outputs", "protocols"):  # as an installation does
        compileall.compile_dir(package, quiet=1)
    for outputs in (1, 16):
        first_s, playing_mb, watched_mb = map(
            statistics.median, zip(*(measure(outputs) for _ in range(RUNS)), strict=True)
        )
        row = {
            "Outputs": outputs,
            "First frame": f"{first_s:.2f} s",
            "Resident": f"{playing_mb:.0f} MB",
            "With web UI, fleet and metrics": f"{watched_mb:.0f} MB",
        }
        yield row, first_s <= MOST_S and watched_mb < MOST_MB
