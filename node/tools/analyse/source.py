"""What the three file formats share."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TextIO

from node.base.errors import Refused
from node.tools.analyse.tally import Rules
from outputs._native import LogicReader

PIECE_BYTES = 1 << 20
LONGEST_LINE = 1 << 16
SLOWEST_HZ, FASTEST_HZ = 1e3, 1e12
SAVE_AGAIN = "Save or copy the capture again."


@dataclass(frozen=True)
class Source:
    """An open capture whose header has been read."""

    format: str
    channels: Sequence[str]
    rate_hz: float | None  # if the file or the user states it
    tick_ns: float  # to which its times are rounded
    reader: Callable[[Rules, Sequence[int]], LogicReader]  # of these channels
    pieces: Iterator[bytes]
    first_line: int = 0  # of `pieces`


def rate_hz(text: str) -> float | None:
    """Of such as "24 MHz", "24m" or "24000000"."""
    if not (match := re.fullmatch(r"(\d+(?:[.,]\d+)?) *([kmg]?)(?:hz)?", text.strip().lower())):
        return None
    rate = float(match[1].replace(",", ".")) * {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[match[2]]
    return rate if SLOWEST_HZ <= rate <= FASTEST_HZ else None


def needed_rate_hz(rate: float | None) -> float:
    if not rate:
        raise Refused("no_sample_rate", "It counts samples, and states no sample rate.", "Add --sample-rate 24MHz.")
    return rate


def damaged(cause: str, remedy: str = SAVE_AGAIN) -> Refused:
    return Refused("damaged_capture", f"It is cut or damaged: {cause}.", remedy)


def line_of(text: TextIO) -> str:
    if len(line := text.readline(LONGEST_LINE + 1)) > LONGEST_LINE:
        raise damaged(f"a line has over {LONGEST_LINE:,} characters")
    return line


def whole_lines(text: TextIO, start: str = "") -> Iterator[bytes]:
    yield start.encode()
    while piece := text.read(PIECE_BYTES):
        yield (piece + line_of(text)).encode()
