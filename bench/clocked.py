"""1024 APA102 at 100 fps, on the default clock: no frame lost or torn."""

import time

from bench.stream import Frame, Run, changes, play, two_hosts
from tests.support.clocked import levels
from tests.support.process import Node
from tests.support.strip import Strip
from tests.support.waiting import wait_for

PIXELS, FPS, SECONDS = 1024, 100, 5
FRAME_BYTES = 4 + 4 * PIXELS + 4 + PIXELS // 16


def shown_on(strip):
    """A frame may leave in several transfers."""
    pictures, frame, began_ns = {}, b"", 0
    for transfer in strip.device.transfers(idle_too=True):
        began_ns, frame = began_ns if frame else transfer.start_ns, frame + transfer.data
        if len(frame) >= FRAME_BYTES:
            if frame not in pictures:
                pictures[frame] = levels(strip.chip, frame, PIXELS)
            yield Frame(began_ns, pictures[frame])
            frame = b""


def run():
    for fine_dimming in (False, True):
        with two_hosts() as (folder, host, console):
            strip = Strip(folder, "apa102", PIXELS, bufsiz=4096)
            with Node(strip.settings(fine_dimming=fine_dimming), folder, host=host):
                first = wait_for(strip.device.transfers, "the first frame")[0]
                time.sleep(0.1)  # the first frame should find the wire free
                sent = play(console, PIXELS, FPS, SECONDS)
                time.sleep(0.1)  # the last may still be waiting for it
            stream = Run(sent, changes(shown_on(strip)), 8 * FRAME_BYTES / first.clock_hz)
        row = {
            "Fine dimming": "on" if fine_dimming else "off",
            "Clock": f"{first.clock_hz / 1e6:.2f} MHz",
            "Sent": len(sent),
            "Lost": stream.lost,
            "Torn": stream.torn,
            "Shown": f"{stream.fps:.1f} fps",
            "Wire's limit": f"{1 / stream.transfer_s:.1f} fps",
        }
        yield row, stream.lost == stream.torn == 0
