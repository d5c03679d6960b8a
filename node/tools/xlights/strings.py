"""From the strings on one of xLights' ports to an output's [[outputs.strings]] tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from node.settings.document import Document
from node.settings.model import MAX_OUTPUTS
from node.settings.output_model import MAX_PIXELS, MAX_STRINGS, Colour
from node.settings.plan import OutputPlan
from node.tools.xlights.feed import Unfit
from outputs.chip import Chip
from outputs.chips import RAW_CHANNELS

SERIAL_PORTS = 8  # that xLights is offered
_LONGEST_NAME = 63
_PLAIN = {"reverse": False, "grouping": 1, "zigzag": 0, "leading_nulls": 0, "trailing_nulls": 0, "brightness": 100}


@dataclass(frozen=True)
class PortString:
    """A model, or one string of a model. What is None is left to the output."""

    name: str
    start_channel: int  # of the controller's, from 1
    nodes: int  # as xLights counts: a group of pixels is one node
    node_channels: int | None = None  # an upload does not say
    colour_order: str | None = None
    gamma: float | None = None
    brightness: int = 100
    reverse: bool = False
    grouping: int = 1
    zigzag: int = 0
    leading_nulls: int = 0
    trailing_nulls: int = 0

    @property
    def length(self) -> int:
        return self.leading_nulls + self.nodes * self.grouping + self.trailing_nulls


class Fitted(NamedTuple):
    string: PortString
    table: Document  # all but its start
    channels: range  # of the controller's, from 0


@dataclass
class Port:
    """An output, and the strings that xLights has put on it so far."""

    number: int
    table: Document  # the output's
    chip: Chip
    order: str  # in which it sends its colours
    colour: Colour = field(default_factory=Colour)  # what it gives its strings
    strings: list[Fitted] = field(default_factory=list)

    @classmethod
    def of(cls, number: int, output: OutputPlan, document: Document) -> "Port":
        order = output.settings.colour_order or output.driver.colour_order or output.chip.order
        return cls(number, document["outputs"][output.path[1]], output.chip, order, output.settings)

    @classmethod
    def serial(cls, number: int, table: Document) -> "Port":
        """It is numbered on from the pixel ports, as in an upload."""
        return cls(MAX_OUTPUTS + number, table, RAW_CHANNELS, "")

    @property
    def is_serial(self) -> bool:
        return self.chip is RAW_CHANNELS

    def fit_slots(self, channels: range) -> Fitted:
        """A DMX output has no strings, so its own table takes the start."""
        return Fitted(PortString(self.table["name"], channels.start + 1, len(channels), 1), self.table, channels)

    def fit(self, string: PortString, kept_keys: Sequence[str]) -> Fitted:
        """As its next string. Where xLights leaves `kept_keys` open, it takes them from the old one of its name."""
        length = sum(each.string.length for each in self.strings) + string.length
        if length > MAX_PIXELS or len(self.strings) == MAX_STRINGS:
            raise Unfit(f"An output has {MAX_PIXELS} pixels and {MAX_STRINGS} strings at most.", "Use more ports.")
        name = fit_name(string.name, (each.table["name"] for each in self.strings))
        table: Document = {"name": name, "pixels": string.nodes * string.grouping}
        table |= {
            key: value for key, value in (("colour_order", self._order(string)), ("gamma", string.gamma)) if value
        }
        table |= {key: getattr(string, key) for key, plain in _PLAIN.items() if getattr(string, key) != plain}
        old: Document = next((each for each in self.table.get("strings", ()) if each["name"] == name), {})
        table |= {key: old[key] for key in kept_keys if key in old and key not in table}
        start = string.start_channel - 1
        return Fitted(string, table, range(start, start + string.nodes * self._fit_input(string, table)))

    def _order(self, string: PortString) -> str:
        order = (string.colour_order or "").upper()
        if (colours := max(len(order), string.node_channels or 0)) > self.chip.colours:
            has = f"has {'one' if self.chip.colours == 4 else 'no'} white"
            cause = f"It is {'RGBWW'[:colours]}, but the {self.chip.name} of output {self.table['name']} {has}."
            raise Unfit(cause, "Correct its String Type and colour order in xLights, or the output's chip on the node.")
        if not order or len(order) == self.chip.colours:
            return order
        # xLights' orders have one white at most. The output's own order says the rest.
        whites = "".join(each for each in self.order if each in "WC")
        at = self.order.index(whites[0])
        return order.replace("W", whites) if "W" in order else f"{order[:at]}{whites}{order[at:]}"

    def _fit_input(self, string: PortString, table: Document) -> int:
        """Returns the channels that each of its nodes takes. xLights sends 8 bits a colour."""
        before = str(table.get("input") or self.colour.input or "rgbww"[: self.chip.colours]).strip().lower()
        # A four-letter order is an upload's only word of RGBW.
        width = string.node_channels or max(len(string.colour_order or ""), len(before.removesuffix("16")))
        if "rgbww"[:width] != before:
            table["input"] = "rgbww"[:width]
        if width > 3 and table.get("derive_white", self.colour.derive_white):
            table["derive_white"] = False
        return width


def fit_name(written: str, taken: Iterable[str] = ()) -> str:
    """One printable line that the settings take, numbered if it is `taken`."""
    words = "".join(each if each.isprintable() else " " for each in written[:1000]).split()
    name, used = " ".join(words) or "string", set(taken)
    endings = ("" if number == 1 else f" ({number})" for number in count(1))
    names = (name[: _LONGEST_NAME - len(ending)].rstrip() + ending for ending in endings)
    return next(each for each in names if each not in used)
