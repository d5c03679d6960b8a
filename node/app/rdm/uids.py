"""Each output's UID. Its number is drawn once and kept in the state, as a container's MAC address does not last."""

import re
import secrets
import zlib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from node.app.state import State
from node.settings.plan import OutputPlan
from protocols.rdm import ALL_DEVICES, PROTOTYPE


class _Marks(NamedTuple):
    """What an output is known by. They are checksums, which keep the state small."""

    plug: int
    name: int

    @classmethod
    def of(cls, output: OutputPlan) -> "_Marks":
        settings = output.settings
        plug = settings.driver, settings.device, settings.lane, settings.gpio
        return cls(zlib.crc32(ascii(plug).encode()), zlib.crc32(ascii(output.name).encode()))


_LIKENESSES: tuple[Callable[[_Marks], object], ...] = (tuple, lambda marks: marks.plug, lambda marks: marks.name)


def uids_of(outputs: Sequence[OutputPlan], state: State) -> list[int]:
    """An output keeps its own when it is renamed, moved in the file, or plugged in elsewhere."""
    known = {number: _Marks(*marks) for number, *marks in state.rdm_devices}
    wanted, numbers = list(map(_Marks.of, outputs)), dict[int, int]()
    newest = max(known, default=secrets.randbits(31))
    for likeness in _LIKENESSES:
        spare = dict[object, list[int]]()
        for number in reversed(known):
            spare.setdefault(likeness(known[number]), []).append(number)
        for index, marks in enumerate(wanted):
            if index not in numbers and (alike := spare.get(likeness(marks))):
                numbers[index] = alike.pop()
                del known[numbers[index]]
    rows = [[numbers[at] if at in numbers else (newest := newest + 1), *marks] for at, marks in enumerate(wanted)]
    if rows != state.rdm_devices:
        state.rdm_devices = rows
        state.save_at_rest()
    return [PROTOTYPE << 32 | (number + _board()) % ALL_DEVICES for number, *_ in rows]


@cache
def _board() -> int:
    """From a Pi's serial number, so that copies of one SD card differ. A container sees it too."""
    try:
        serial = re.search(rb"(?m)^Serial\s*: (\w+)", Path("/proc/cpuinfo").read_bytes())
    except OSError:
        return 0
    return zlib.crc32(serial[1]) if serial else 0
