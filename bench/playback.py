"""16 outputs of 680 pixels, out of a zstd sequence of 300,000 channels at 40 fps."""

import random
import statistics
import time

from bench.process import cpu_ns, resident_mb
from bench.show import OUTPUTS, PIXELS, STEP_MS, ask, lateness_ms, player, shows_folder, write_sequence
from bench.stream import play
from tests.support.console import Console

SECONDS, TRIES = 10, 10
SMALL_S, LARGE_S = 55, 545  # about 100 MB and 1 GB
MORE_CORES, MORE_MB, MOST_LATE_MS, MOST_WAIT_MS = 0.03, 20, 2, 100


def share_of_a_core(node, meanwhile):
    before_ns, began_ns = cpu_ns(node), time.monotonic_ns()
    meanwhile()
    return (cpu_ns(node) - before_ns) / (time.monotonic_ns() - began_ns)


def late_ms(shown, since_ns):
    return statistics.quantiles(lateness_ms([each for each in shown() if each[1] > since_ns]), n=20)[-1]


def wait_ms(node, shown, method, body, frame):
    """From the request until that frame, or one just after it, begins its transfer."""
    asked_ns = time.monotonic_ns()
    ask(node, method, "play", body)
    time.sleep(0.4)
    return (next(at_ns for each, at_ns in shown() if at_ns > asked_ns and 0 <= each - frame < 12) - asked_ns) / 1e6


def measure(file, length_s, upload):
    with player(file.parent) as (node, shown, desk):
        ddp = Console(desk.socket, "ddp", node.address)
        time.sleep(2)  # until it has announced itself
        received = share_of_a_core(node, lambda: play(ddp, PIXELS, 1000 / STEP_MS, SECONDS, OUTPUTS))
        time.sleep(3)  # until the sender is lost
        before_mb, name = resident_mb(node), {"name": file.name, "repeat": True}
        ask(node, "PUT", "play", name)
        time.sleep(0.5)
        began_ns = time.monotonic_ns()
        played = share_of_a_core(node, lambda: time.sleep(SECONDS))
        steady_ms, more_mb, began_ns = late_ms(shown, began_ns), resident_mb(node) - before_mb, time.monotonic_ns()
        while time.monotonic_ns() - began_ns < SECONDS * 1e9 / 2:
            ask(node, "PUT", "sequences/upload.fseq", upload)
        uploading_ms, waits_ms = late_ms(shown, began_ns), []
        for position_s in random.Random(1).sample(range(2, length_s - 2), TRIES):
            waits_ms.append(wait_ms(node, shown, "PATCH", {"position_s": position_s}, position_s * 1000 // STEP_MS))
            waits_ms.append(wait_ms(node, shown, "PUT", name, 0))
    row = {
        "File": f"{file.stat().st_size / 1e6:.0f} MB",
        "Share of a core, played / by DDP": f"{played:.1%} / {received:.1%}",
        "More memory": f"{more_mb:.0f} MB",
        "Late, 95th percentile": f"{steady_ms:.1f} ms",
        "During an upload": f"{uploading_ms:.1f} ms",
        f"Play or seek to light, longest of {len(waits_ms)}": f"{max(waits_ms):.0f} ms",
    }
    is_lean = played <= received + MORE_CORES and more_mb <= MORE_MB
    return row, is_lean and max(steady_ms, uploading_ms) <= MOST_LATE_MS and max(waits_ms) < MOST_WAIT_MS


def run():
    with shows_folder() as shows:
        small = write_sequence(shows / "small.fseq", SMALL_S)
        upload = small.read_bytes()
        yield measure(small, SMALL_S, upload)
        yield measure(write_sequence(shows / "large.fseq", LARGE_S), LARGE_S, upload)
