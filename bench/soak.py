"""Ten minutes of 16 × 1024 pixels at 30 fps, watched all the while: no packet lost, and flat memory under 85 MB."""

import time

from bench.process import MOST_MB, look_at, resident_mb
from bench.stream import two_hosts
from tests.support.browser import repeating
from tests.support.process import Node
from tests.support.strip import random_picture

OUTPUTS, PIXELS, FPS, MINUTES = 16, 1024, 30, 10
LOOKS_A_MINUTE = 6
MOST_GROWTH_MB = 1  # from the second minute on


def run():
    table = f'[[outputs]]\nname = "{{}}"\ndriver = "virtual"\nchip = "gds3828"\npixels = {PIXELS}\n'
    pictures, sent, memory_mb = [random_picture(OUTPUTS * PIXELS, seed) for seed in range(3)], 0, []

    def send(frame):
        nonlocal sent
        console.send(pictures[frame % 3])
        sent += 1

    with (
        two_hosts() as (folder, host, console),
        Node("".join(map(table.format, range(OUTPUTS))), folder, host=host) as node,
    ):
        with repeating(send, FPS, 60 * MINUTES + 30):
            start_s = time.monotonic()
            for look in range(1, MINUTES * LOOKS_A_MINUTE + 1):
                look_at(node)
                time.sleep(max(0, start_s + 60 * look / LOOKS_A_MINUTE - time.monotonic()))
                memory_mb.append(resident_mb(node))
        time.sleep(0.1)
        status = node.status()
    lost = sum(sent - stream["packets"] for universe in status["universes"] for stream in universe["streams"])
    skipped = sum(output["frames_skipped"] for output in status["outputs"])
    settled_mb = memory_mb[2 * LOOKS_A_MINUTE - 1 :]
    row = {
        "Frames sent": sent,
        "Packets lost": lost,
        "Frames skipped": f"{skipped} of {sent * OUTPUTS}",
        "After 2 minutes": f"{settled_mb[0]:.1f} MB",
        "Highest since": f"{max(settled_mb):.1f} MB",
    }
    is_fed = all(universe["streams"] for universe in status["universes"])
    yield row, is_fed and lost == 0 and max(settled_mb) < min(MOST_MB, settled_mb[0] + MOST_GROWTH_MB)
