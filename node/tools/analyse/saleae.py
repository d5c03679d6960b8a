"""The header of a CSV export from Saleae Logic 1 or 2."""

import csv
import re
from collections.abc import Sequence
from typing import TextIO

from node.base.errors import Refused
from node.tools.analyse.source import Source, needed_rate_hz, whole_lines
from node.tools.analyse.tally import Rules
from outputs._native import LogicReader

START = re.compile(r'[\s"]*(?:time\s*[\[(](?P<unit>[mun]?s)[\])]|sample)[ "\xa0]*(?P<delimiter>[,;\t])', re.IGNORECASE)
_UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1}
_RADIXES = {"data[hex]": 16, "data[dec]": 10, "data[bin]": 2}  # Logic 1 can write all channels as one number
_PACKED_CHANNELS = 16
_TICK_NS = 1  # Logic 2 writes nine decimals


def open_csv(text: TextIO, start: re.Match[str], line_number: int, given_hz: float | None) -> Source:
    """`start` is the header, which has been read."""
    delimiter = start["delimiter"]
    cells = start.string[start.end() :].rstrip(f"{delimiter} \n")
    names = [name.strip() for name in next(csv.reader([cells], delimiter=delimiter, skipinitialspace=True))]
    if any(START.match(f"{name},") for name in names):
        raise Refused("not_a_capture", "It has several time columns.", "Export only digital channels.")
    unit_ns = _UNITS_NS[start["unit"].lower()] if start["unit"] else 1e9 / needed_rate_hz(given_hz)
    radix = _RADIXES.get(names[0].lower()) if len(names) == 1 else None

    def reader(rules: Rules, watched: Sequence[int]) -> LogicReader:
        return LogicReader.csv(rules, ord(delimiter), unit_ns, len(names), radix, watched)

    channels = [f"Channel {bit}" for bit in range(_PACKED_CHANNELS)] if radix else names
    return Source("CSV", channels, given_hz, _TICK_NS, reader, whole_lines(text), line_number + 1)
