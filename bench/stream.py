"""What the network benchmarks share: two hosts, and a paced sACN stream between them."""

import contextlib
import itertools
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from tests.support.console import Console
from tests.support.process import Node
from tests.support.strip import Strip, random_picture
from tests.support.venue import Venue

# A stream goes round this many pictures, so that each waveform is decoded only once.
PICTURES = 31


@contextlib.contextmanager
def closed_network():
    # In memory, so that the stand-in's recording never waits for a disk.
    with tempfile.TemporaryDirectory(prefix="pixelnode-bench-", dir="/dev/shm") as folder, Venue() as venue:
        yield Path(folder), venue


@contextlib.contextmanager
def two_hosts():
    """Yield a folder, a host for the receiver, and a console on another host that sends to it."""
    with closed_network() as (folder, venue):
        host = venue.add_host()
        with venue.add_host().udp_socket() as socket:
            yield folder, host, Console(socket, "sacn", host.address)


@dataclass(frozen=True)
class Frame:
    at_ns: int  # sent: just before its last packet left. Shown: when its transfer began.
    picture: bytes


def play(console, pixels, fps, seconds, outputs=1):
    """Send changing pictures, the same to each output, and return the frames as sent."""
    pictures = [random_picture(pixels, seed) for seed in range(PICTURES)]
    pictures = list(itertools.islice(itertools.cycle(pictures), round(fps * seconds)))
    bursts = [console.next_frame(picture * outputs) for picture in pictures]
    sent, start = [], time.monotonic()
    for picture, burst in zip(pictures, bursts, strict=True):
        for datagram in burst:
            at_ns = time.monotonic_ns()
            console.socket.sendto(*datagram)
        sent.append(Frame(at_ns, picture))
        time.sleep(max(0, start + len(sent) / fps - time.monotonic()))
    return sent


def changes(frames):
    """The frames that changed the picture: no repeats, and no black."""
    firsts = (next(run) for _, run in itertools.groupby(frames, lambda frame: frame.picture))
    return [frame for frame in firsts if any(frame.picture)]


def shown_on(strip):
    return changes(Frame(transfer.start_ns, strip.latched(transfer).rgb) for transfer in strip.device.transfers())


@dataclass(frozen=True)
class Run:
    sent: list[Frame]
    shown: list[Frame]
    transfer_s: float

    @property
    def torn(self):
        """How many frames on the wire were no picture that was sent."""
        pictures = {frame.picture for frame in self.sent}
        return sum(frame.picture not in pictures for frame in self.shown)

    @property
    def lost(self):
        return len(self.sent) - (len(self.shown) - self.torn)

    @property
    def fps(self):
        return (len(self.shown) - 1) * 1e9 / (self.shown[-1].at_ns - self.shown[0].at_ns)


def drive(chip, pixels, fps, seconds, **settings):
    """Stream to a node with one strip."""
    with two_hosts() as (folder, host, console):
        strip = Strip(folder, chip, pixels)
        with Node(strip.settings(**settings), folder, host=host):
            strip.wait_for(strip.black)
            time.sleep(0.1)  # the first frame should find the wire free
            sent = play(console, pixels, fps, seconds)
            time.sleep(0.1)  # the last may still be waiting for it
        transfer = strip.device.transfers()[-1]
        return Run(sent, shown_on(strip), (transfer.end_ns - transfer.start_ns) / 1e9)
