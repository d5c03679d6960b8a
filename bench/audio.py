"""The lights keep to a sound card that runs 1% fast: within one frame, after five minutes."""

import statistics
import time

from bench.stream import shown_on, two_hosts
from tests.support.sound import STEP_S, SoundCard, SoundNode, write_sequence, write_song

SECONDS, SPEED = 300, 1.01
LOOKS, LOOK_STEP_S = 100, 0.05  # at the sound's clock, in the last seconds
MOST_TO_LIGHT_MS = 100


def measure(seconds):
    with two_hosts() as (folder, host, _):
        card = SoundCard(folder, SPEED)
        with SoundNode(folder, card.env, host=host) as node:
            write_sequence(node.shows / "song.fseq", seconds + 30)
            write_song(node.shows / "song.wav", seconds + 30)
            time.sleep(2)  # until it has announced itself
            asked_s = time.monotonic()
            node.play("song")
            time.sleep(seconds - LOOKS * LOOK_STEP_S)
            looks = []
            for _ in range(LOOKS):
                looks.append(card.timed("audio-pts"))
                time.sleep(LOOK_STEP_S)
        shown = [(each.at_ns / 1e9, int.from_bytes(each.picture[1:]) * STEP_S) for each in shown_on(node.strip)]
    # When the sound's position was 0, had it always run as it does now.
    zero_s = statistics.median((before + after) / 2 - heard_s / SPEED for heard_s, before, after in looks)
    late_s = [at_s - zero_s - due_s / SPEED for at_s, due_s in shown if looks[0][1] < at_s < looks[-1][2]]
    return statistics.median(late_s), max(late_s, key=abs), shown[0][0] - asked_s, shown[1][0] - asked_s - STEP_S


def run(seconds=SECONDS):
    median_s, worst_s, to_light_s, to_sound_s = measure(seconds)
    row = {
        "After": f"{seconds} s",
        "Lights behind the sound": f"{median_s * 1e3:.1f} ms",
        "Worst frame": f"{worst_s * 1e3:.1f} ms",
        "From play to light": f"{to_light_s * 1e3:.0f} ms",
        "To motion, with mpv's start": f"{to_sound_s * 1e3:.0f} ms",
    }
    yield row, abs(worst_s) < STEP_S and to_light_s * 1e3 < MOST_TO_LIGHT_MS
