"""From the strings on one of xLights' ports to an output's [[outputs.strings]] tables."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import Any

from node.settings.output_model import Shape, Start

# An output's keys that give way to strings.
PATCH_KEYS = ("pixels", *Shape.model_fields, *Start.model_fields)
_LONGEST_NAME = 63
_PLAIN = {"reverse": False, "grouping": 1, "zigzag": 0, "leading_nulls": 0, "trailing_nulls": 0, "brightness": 100}


@dataclass(frozen=True)
class PortString:
    """A model, or one string of a model. What is None is left to the output."""

    name: str
    start_channel: int  # in the node's channel space, from 1
    nodes: int  # as xLights counts: a group of pixels is one node
    colour_order: str | None = None
    gamma: float | None = None
    brightness: int = 100
    reverse: bool = False
    grouping: int = 1
    zigzag: int = 0
    leading_nulls: int = 0
    trailing_nulls: int = 0


def string_tables(strings: Iterable[PortString]) -> list[dict[str, Any]]:
    """In wiring order, each with a name of its own, and without the keys that say nothing."""
    tables: dict[str, dict[str, Any]] = {}
    for each in strings:
        name = fit_name(each.name, tables)
        table = {"name": name, "pixels": each.nodes * each.grouping, "start_channel": each.start_channel}
        table |= {"colour_order": each.colour_order and each.colour_order.upper(), "gamma": each.gamma}
        table |= {key: getattr(each, key) for key, plain in _PLAIN.items() if getattr(each, key) != plain}
        tables[name] = {key: value for key, value in table.items() if value is not None}
    return list(tables.values())


def fit_name(written: str, taken: Iterable[str] = ()) -> str:
    """One printable line that the settings take, numbered if it is `taken`."""
    words = "".join(each if each.isprintable() else " " for each in written[:1000]).split()
    name, used = " ".join(words) or "string", set(taken)
    endings = ("" if number == 1 else f" ({number})" for number in count(1))
    names = (name[: _LONGEST_NAME - len(ending)].rstrip() + ending for ending in endings)
    return next(each for each in names if each not in used)
