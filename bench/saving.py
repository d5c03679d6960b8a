"""A save on a node of 100 outputs costs the untouched ones no frame."""

import threading
import time

from bench.stream import play, shown_on, two_hosts
from tests.support.process import Node
from tests.support.strip import Strip

OUTPUTS, PIXELS, FPS, SECONDS = 100, 680, 40, 5
SUPPLY = '[[supplies]]\nname = "all"\nmax_current_a = 5000\n'
# The first output is saved, and the last one is watched.
SAVES = {"None": None, "Its brightness": ("brightness", 50), "Its start, to a new universe": ("sacn_universe", 900)}


def measure(change):
    with two_hosts() as (folder, host, console):
        strip = Strip(folder, "gds5908", PIXELS)
        table = '[[outputs]]\nname = "{0}"\ndriver = "virtual"\nchip = "gds5908"\npixels = {1}\nsupply = "all"\n'
        others = "".join(f"{table.format(n, PIXELS)}sacn_universe = {4 * n - 3}\n" for n in range(1, OUTPUTS))
        with Node(SUPPLY + others + strip.settings(supply="all"), folder, host=host) as node:
            answers = []
            save = threading.Timer(2, lambda: answers.append(node.change((["outputs", 0, change[0]], change[1]))))
            time.sleep(2)  # until it has announced itself
            if change:
                save.start()
            sent = play(console, PIXELS, FPS, SECONDS, OUTPUTS)
            time.sleep(0.1)
        if answers != [200] * bool(change):
            raise RuntimeError(f"the save was answered with {answers}")
        shown = shown_on(strip)
        late_ns = [
            min((each.at_ns - frame.at_ns for each in shown if each.picture == frame.picture), key=abs)
            for frame in sent
        ]
        return len(sent), len(sent) - len(shown), max(late_ns) / 1e6


def run():
    for title, change in SAVES.items():
        sent, lost, latest_ms = measure(change)
        yield {"Saved": title, "Sent": sent, "Lost": lost, "Latest frame": f"{latest_ms:.1f} ms"}, not lost
