"""What the benchmarks of playback share: a large sequence, and a node that plays a part of it."""

import contextlib
import random
import tempfile
from pathlib import Path

from bench.stream import shown_on, two_hosts
from node.sources.shows.sequence_writer import SequenceWriter
from tests.support.process import Node
from tests.support.strip import Strip

CHANNELS, FIRST_CHANNEL, STEP_MS = 300_000, 200_001, 25
OUTPUTS, PIXELS = 16, 680
_COUNTER_AT = FIRST_CHANNEL - 1 + 3 * OUTPUTS * PIXELS  # of a last pixel, which shows the frame's number from 1
_PICTURES = 61


def _picture(seed):
    """Short runs of random colours, which zstd packs about 4:1: the worst that real sequences do."""
    chance = random.Random(seed)
    return bytearray(b"".join(chance.randbytes(3) * chance.randint(3, 12) for _ in range(CHANNELS // 9))[:CHANNELS])


@contextlib.contextmanager
def shows_folder():
    with tempfile.TemporaryDirectory(prefix="pixelnode-bench-") as folder:
        yield Path(folder)


def write_sequence(path, seconds):
    frames, pictures = round(seconds * 1000 / STEP_MS), list(map(_picture, range(_PICTURES)))
    with path.open("wb") as file:
        writer = SequenceWriter(file, [range(CHANNELS)], STEP_MS, frames, id=1)
        for number in range(frames):
            picture = pictures[number % _PICTURES]
            picture[_COUNTER_AT : _COUNTER_AT + 3] = (number + 1).to_bytes(3)
            writer.add(bytes(picture))
        writer.end_block()
        writer.write_header()
    return path


@contextlib.contextmanager
def player(shows):
    """Yield a node, a function that gives the (frame, nanoseconds) that it has shown, and a socket on another host."""
    with two_hosts() as (folder, host, console):
        strip = Strip(folder, "gds5908", 1)
        table = f'[[outputs]]\nname = "{{}}"\ndriver = "virtual"\nchip = "gds5908"\npixels = {PIXELS}\n'
        settings = f'[shows]\nfolder = "{shows}"\nfirst_channel = {FIRST_CHANNEL}\n'
        with Node(settings + "".join(map(table.format, range(OUTPUTS))) + strip.settings(), folder, host=host) as node:
            node.address = host.address
            yield node, lambda: [(int.from_bytes(each.picture) - 1, each.at_ns) for each in shown_on(strip)], console


def ask(node, method, path, body=None):
    status, answer, _ = node.request(method, f"/api/v1/{path}", body)
    if status not in (200, 201):
        raise RuntimeError(f"{method} {path} was answered with {status}: {answer}")


def lateness_ms(shown):
    """Of each frame, against the one that was earliest for its number."""
    offsets_ms = [at_ns / 1e6 - frame * STEP_MS for frame, at_ns in shown]
    earliest_ms = min(offsets_ms)
    return [each - earliest_ms for each in offsets_ms]
