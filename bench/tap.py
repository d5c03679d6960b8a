"""From the request of a tap on the staff page to the first frame of its scene on the wire."""

import random
import statistics
import time

from bench.stream import two_hosts
from tests.support.process import Node
from tests.support.strip import Strip

PIXELS, TAPS, MOST_MS = 300, 40, 50
SCENES = 'scenes = [{ name = "a", colours = ["red"] }, { name = "b", colours = ["blue"] }]\n'
FADES_S = {"No fade": 0, "The first step of a 0.2 s fade": 0.2}


def measure(fade_s):
    with two_hosts() as (folder, host, _):
        strip, taps_ns = Strip(folder, "gds5908", PIXELS), []
        with Node(
            f'{SCENES}shows = {{ idle = "b", fade_s = {fade_s} }}\n{strip.settings()}', folder, host=host
        ) as node:
            code = node.request("POST", "/api/v1/staff/code")[1]["code"]
            time.sleep(2)  # until it has announced itself
            for tap in range(TAPS):
                taps_ns.append(time.monotonic_ns())
                node.request("POST", "/api/v1/staff/play", {"name": "ab"[tap % 2]}, code=code)
                time.sleep(fade_s + random.uniform(0.15, 0.2))
        sent = strip.device.transfers()
        for tap_ns in taps_ns:
            before = [each for each in sent if each.start_ns < tap_ns][-1]
            changed = next(each for each in sent if each.start_ns > tap_ns and each.data != before.data)
            yield (changed.end_ns - tap_ns) / 1e6


def run():
    for title, fade_s in FADES_S.items():
        delays_ms = sorted(measure(fade_s))
        usual_ms, high_ms = statistics.median(delays_ms), delays_ms[TAPS * 95 // 100 - 1]
        yield {"Tap": title, "Median": f"{usual_ms:.1f} ms", "95%": f"{high_ms:.1f} ms"}, high_ms < MOST_MS
