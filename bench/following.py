"""A follower's frames begin with its leader's, in a playlist of sequences and in a scene."""

import contextlib
import statistics
import time

from bench.stream import closed_network, shown_on
from tests.support.process import Node
from tests.support.sequences import fseq, numbered
from tests.support.strip import Strip

PIXELS, ITEM_FRAMES, SECONDS, GOALS_MS = 100, 80, 12, {"show": 2.0, "rainbow": 5.0}
FRAMES = numbered(3 * PIXELS, 3 * ITEM_FRAMES)
ITEMS = {f"{n}.fseq": FRAMES[n * ITEM_FRAMES : (n + 1) * ITEM_FRAMES] for n in range(3)}
PLAYLIST = f'[[playlists]]\nname = "show"\nitems = {list(ITEMS)}\nrepeat = true\n'
SCENE = '[[scenes]]\nname = "rainbow"\neffect = "rainbow"\n'


def measure(what):
    """The frames on the leader's strip, and those on each follower's."""
    with closed_network() as (root, venue):
        with contextlib.ExitStack() as stack:
            strips = []
            for number, role in enumerate(("follow", "follow", "lead")):
                folder = root / str(number)
                (folder / "shows").mkdir(parents=True)
                for name, frames in ITEMS.items():
                    (folder / "shows" / name).write_bytes(fseq(frames))
                strips.append(Strip(folder, "gds5908", PIXELS))
                keys = f'[shows]\nmultisync = "{role}"\n{PLAYLIST}{SCENE}{strips[-1].settings()}'
                node = stack.enter_context(Node(keys, folder, host=venue.add_host()))
            time.sleep(2)  # until they have announced themselves
            if (answer := node.request("PUT", "/api/v1/play", {"name": what})[0]) != 200:
                raise RuntimeError(f"play was answered with {answer}")
            time.sleep(SECONDS)
        *followers, leader = map(shown_on, strips)
        return leader[:-1], followers


def run():
    for what in GOALS_MS:
        yield from rows(what, *measure(what))


def rows(what, led, followers):
    firsts = {frames[0] for frames in ITEMS.values()}
    for number, shown in enumerate(followers, 1):
        apart_ms = [
            min((abs(each.at_ns - frame.at_ns) / 1e6 for each in shown if each.picture == frame.picture), default=1e9)
            for frame in led
        ]
        at_changes = [ms for ms, frame in zip(apart_ms[1:], led[1:], strict=True) if frame.picture in firsts]
        median_ms = statistics.median(apart_ms)
        row = {
            "Plays": what,
            "Follower": number,
            "Frames": len(led),
            "Missed": sum(ms > 1000 for ms in apart_ms),
            "Median": f"{median_ms:.2f} ms",
            "95th percentile": f"{statistics.quantiles(apart_ms, n=20)[-1]:.2f} ms",
            "At a change of item, median": f"{statistics.median(at_changes):.2f} ms" if at_changes else "",
        }
        yield row, median_ms <= GOALS_MS[what]
