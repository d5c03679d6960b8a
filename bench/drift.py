"""A sequence keeps its time for ten minutes: the last minute's frames are within 1 ms of the first's."""

import statistics
import time

from bench.show import STEP_MS, ask, lateness_ms, player, shows_folder, write_sequence

SECONDS, MOST_MS = 600, 1
_A_MINUTE = 60_000 // STEP_MS


def run():
    with shows_folder() as shows:
        file = write_sequence(shows / "long.fseq", SECONDS)
        with player(shows) as (node, shown, _):
            ask(node, "PUT", "play", {"name": file.name})
            time.sleep(SECONDS + 1)
            late_ms = lateness_ms(shown())
    drift_ms = statistics.median(late_ms[-_A_MINUTE:]) - statistics.median(late_ms[:_A_MINUTE])
    row = {
        "Frames shown": f"{len(late_ms)} of {SECONDS * 1000 // STEP_MS}",
        "Late, 95th percentile": f"{statistics.quantiles(late_ms, n=20)[-1]:.1f} ms",
        "Drift": f"{drift_ms:.2f} ms",
    }
    yield row, abs(drift_ms) <= MOST_MS
