"""The header of a value change dump (IEEE 1364, clause 18)."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TextIO

from node.base.errors import Refused
from node.tools.analyse.source import Source, damaged, line_of, rate_hz, whole_lines
from node.tools.analyse.tally import Rules
from outputs._native import LogicReader

START = re.compile(r"\s*\$(date|version|comment|timescale|scope|var)\b")
_MOST_HEADER = 1 << 20
_UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3, "fs": 1e-6}


def open_vcd(text: TextIO, line: str, line_number: int, given_hz: float | None) -> Source:
    """`line` is its first, which has been read."""
    lines, size = [line], len(line)
    while "$enddefinitions" not in lines[-1]:
        lines.append(line_of(text))
        size += len(lines[-1])
        if not lines[-1]:
            raise damaged("it ends inside its header")
        if size > _MOST_HEADER:
            raise Refused("too_large", "Its header is over 1 MiB.", "Export only the data line.")
    header, _, rest = "".join(lines).partition("$enddefinitions")
    commands = [each.split() for each in re.split(r"(?<!\S)\$end\b", header)]
    tick_ns, signals = _tick_ns(commands), _signals(commands)
    identifiers = list(signals)
    stated = re.search(r"channels at (\S+ \w?Hz)", header)  # sigrok's comment

    def reader(rules: Rules, watched: Sequence[int]) -> LogicReader:
        return LogicReader.vcd(rules, [identifiers[each] for each in watched], tick_ns)

    rate = given_hz or (rate_hz(stated[1]) if stated else None)
    pieces = whole_lines(text, rest)
    return Source("VCD", list(signals.values()), rate, tick_ns, reader, pieces, line_number + len(lines) - 1)


def _tick_ns(commands: list[list[str]]) -> float:
    scale = next(("".join(words[1:]) for words in commands if words[:1] == ["$timescale"]), "")
    match = re.fullmatch(r"(\d{1,12}(?:\.\d{1,12})?)([munpf]?s)", scale.lower())
    if not match or not float(match[1]):
        raise damaged("it has no $timescale, such as 1 ns")
    return float(match[1]) * _UNITS_NS[match[2]]


def _signals(commands: list[list[str]]) -> dict[str, str]:
    """The names of the one-bit signals, by identifier. A name that occurs twice has its scope in front."""
    scopes: list[str] = []
    found: dict[str, tuple[str, str]] = {}
    for words in commands:
        match words:
            case ["$scope", *_, scope]:
                scopes.append(scope[:100])
            case ["$upscope"]:
                del scopes[-1:]
            case ["$var", kind, "1", identifier, *name] if name and kind not in ("real", "event", "string"):
                found.setdefault(identifier, (scopes[-1] if scopes else "", " ".join(name)))
    uses = Counter(name for _, name in found.values())
    return {identifier: f"{scope}.{name}" if uses[name] > 1 else name for identifier, (scope, name) in found.items()}
