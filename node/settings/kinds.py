"""The kinds of value that a setting takes. Each reads what people write, and describes itself as JSON Schema."""

import dataclasses
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from dataclasses import MISSING, dataclass
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Any

from node.settings.problems import KeyPath, Problems, did_you_mean, quoted, unknown

Schema = dict[str, Any]


class Invalid(Exception):
    """Its arguments are the cause and the remedy."""


class Kind(ABC):
    def read(self, value: object, path: KeyPath, problems: Problems) -> Any:
        """The checked value, or None once the problem is noted."""
        try:
            return self.convert(value)
        except Invalid as invalid:
            problems.add(path, *invalid.args)
        except ValueError:  # Python makes no text of a number with thousands of digits
            problems.add(path, "This number is far too long.", "Correct it.")
        return None

    def convert(self, value: object) -> Any:
        raise NotImplementedError

    @abstractmethod
    def schema(self) -> Schema: ...


def setting(kind: Kind, about: str, default: object = MISSING, stand_in: object = None) -> Any:
    """A field of a settings table. One without a default is required; a `stand_in` lets checking go on."""
    return dataclasses.field(default=default, metadata={"kind": kind, "about": about, "stand_in": stand_in})


@dataclass
class Number(Kind):
    lowest: float
    highest: float
    whole: bool = False
    step: int = 1

    def convert(self, value: object) -> float:
        remedy = f"Write a {'whole ' if self.whole else ''}number from {self.lowest} to {self.highest}."
        try:
            number = float(str(value))
        except ValueError:
            raise Invalid(f"{quoted(value)} is not a number.", remedy) from None
        if not self.lowest <= number <= self.highest:
            raise Invalid(f"{quoted(value)} is out of range.", remedy)
        if self.whole and not number.is_integer():
            raise Invalid(f"{quoted(value)} is not a whole number.", remedy)
        if self.whole and number % self.step:
            raise Invalid(f"{quoted(value)} will not do.", f"Write a multiple of {self.step}.")
        return int(number) if self.whole else number

    def schema(self) -> Schema:
        return {"type": "integer" if self.whole else "number", "minimum": self.lowest, "maximum": self.highest}


def whole(lowest: int, highest: int) -> Number:
    return Number(lowest, highest, whole=True)


class Switch(Kind):
    def convert(self, value: object) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise Invalid(f"{quoted(value)} is neither true nor false.", "Write true or false.")
        return word in ("true", "yes", "on", "1")

    def schema(self) -> Schema:
        return {"type": "boolean"}


@dataclass
class Text(Kind):
    longest: int
    examples: Collection[str] = ()

    def convert(self, value: object) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise Invalid(f"{quoted(value)} is not text.", "Put it in double quotes.")
        text = str(value).strip()
        if not 0 < len(text) <= self.longest or re.search(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", text):
            raise Invalid(f"{quoted(value)} will not do.", f"Write 1 to {self.longest} characters on one line.")
        return text

    def schema(self) -> Schema:
        examples = {"examples": list(self.examples)} if self.examples else {}
        return {"type": "string", "minLength": 1, "maxLength": self.longest, **examples}


class DeviceName(Text):
    """It goes to the kernel, in the locale's encoding."""

    def convert(self, value: object) -> str:
        name = super().convert(value)
        try:
            os.fsencode(name)
        except UnicodeEncodeError:
            raise Invalid(f"This machine's locale cannot spell {quoted(name)}.", "Set LC_ALL=C.UTF-8.") from None
        return name


class Network(Kind):
    def convert(self, value: object) -> IPv4Network | IPv6Network:
        try:
            return ip_network(str(value).strip(), strict=False)
        except ValueError:
            raise Invalid(f"{quoted(value)} is no address.", 'Write one like "10.0.0.5" or "10.0.0.0/24".') from None

    def schema(self) -> Schema:
        return {"type": "string", "maxLength": 43}


@dataclass
class Choice(Kind):
    """One of some words, in any letter case."""

    words: Collection[str] | Callable[[], Collection[str]]

    def _words(self) -> Collection[str]:
        return self.words() if callable(self.words) else self.words

    def convert(self, value: object) -> str:
        words = {word.lower(): word for word in self._words()}
        written = str(value).strip().lower()
        if written not in words:
            raise Invalid(*unknown(value, words.values()))
        return words[written]

    def schema(self) -> Schema:
        return {"enum": list(self._words())}


@dataclass
class PerColour(Kind):
    """One number for all colours, or one for each. With only three, white is `white`, or else the lowest."""

    each: Number
    white: float | None = None

    def convert(self, value: object) -> tuple[float, ...]:
        if not isinstance(value, list):
            return (self.each.convert(value),) * 4
        if len(value) not in (3, 4):
            raise Invalid(f"{quoted(value)} has {len(value)} numbers.", "Write one number, or [red, green, blue].")
        numbers = tuple(map(self.each.convert, value))
        return (*numbers, self.white or min(numbers))[:4]

    def schema(self) -> Schema:
        each = self.each.schema()
        return {"anyOf": [each, {"type": "array", "items": each, "minItems": 3, "maxItems": 4}]}


@dataclass
class Span(Kind):
    each: Number

    def convert(self, value: object) -> tuple[float, ...]:
        bounds = tuple(map(self.each.convert, value)) if isinstance(value, list) else ()
        if len(bounds) != 2 or bounds[0] > bounds[1]:
            raise Invalid(f"{quoted(value)} is no range.", "Write [shortest, longest].")
        return bounds

    def schema(self) -> Schema:
        return {"type": "array", "items": self.each.schema(), "minItems": 2, "maxItems": 2}


@dataclass
class Hex(Kind):
    most_bytes: int

    def convert(self, value: object) -> bytes:
        if not (isinstance(value, str) and re.fullmatch(f"( *[0-9a-fA-F]{{2}}){{1,{self.most_bytes}}} *", value)):
            raise Invalid(f"{quoted(value)} will not do.", f'Write up to {self.most_bytes} bytes in hex, like "FF 00".')
        return bytes.fromhex(value)

    def schema(self) -> Schema:
        return {"type": "string", "maxLength": 3 * self.most_bytes}


class AnyTable(Kind):
    def convert(self, value: object) -> dict[str, object]:
        if not isinstance(value, dict):
            raise Invalid(f"{quoted(value)} is not a table.", "Write it as { key = value }.")
        return value

    def schema(self) -> Schema:
        return {"type": "object"}


def plain_key(written: str) -> str:
    """A key as the model spells it."""
    return written.strip().lower().replace("-", "_").replace(" ", "_").replace("color", "colour")


def _remedy_for_stray(key: str, keys: Collection[str], homes: list[tuple[str, str]]) -> str:
    if longer := [each for each in keys if each.endswith(f"_{key}")]:
        return f"Did you mean {' or '.join(longer)}?"
    if headings := [heading for each, heading in homes if each == key]:
        return f"It belongs in {' or '.join(headings)}."
    return did_you_mean(key, keys) or f"This table takes {', '.join(keys)}."


@dataclass
class Table(Kind):
    """A dataclass whose fields are `setting`s. A bad optional key gets its default, so that checking can go on."""

    model: Any

    def read(self, value: object, path: KeyPath, problems: Problems) -> Any:
        if problems.is_full:  # a remedy is slow to find, and no more would be shown
            return None
        if not isinstance(value, dict):
            problems.add(path, f"{quoted(value)} is not a table.", "Give it a [heading], with its keys below.")
            return None
        fields = {field.name: field for field in dataclasses.fields(self.model)}
        values: dict[str, Any] = {}
        for written, item in value.items():
            key = plain_key(written)
            if key in values:
                problems.add((*path, key), "It is set twice, in two spellings.", "Remove one.")
            elif key in fields:
                values[key] = fields[key].metadata["kind"].read(item, (*path, key), problems)
            else:
                remedy = _remedy_for_stray(key, fields, problems.homes)
                problems.add((*path, quoted(written).strip('"')), "There is no such key here.", remedy)
        values = {key: item for key, item in values.items() if item is not None}
        missing = [field for key, field in fields.items() if field.default is MISSING and key not in values]
        for field in missing:
            problems.add((*path, field.name), "It is missing.", f"Add it. {field.metadata['about']}")
        stand_ins = {field.name: field.metadata["stand_in"] for field in missing}
        return None if None in stand_ins.values() else self.model(**values, **stand_ins)

    def homes(self, path: str = "", heading: str = "the first lines") -> Iterator[tuple[str, str]]:
        """Every key from here down, with the heading that it stands under or is."""
        for field in dataclasses.fields(self.model):
            kind, inner = field.metadata["kind"], f"{path}{field.name}"
            table, own = (kind.each, f"[[{inner}]]") if isinstance(kind, Many) else (kind, f"[{inner}]")
            if isinstance(table, Table):
                yield field.name, own
                yield from table.homes(f"{inner}.", own)
            else:
                yield field.name, heading

    def schema(self) -> Schema:
        fields = sorted(dataclasses.fields(self.model), key=lambda field: field.default is not MISSING)
        properties = {field.name: {"description": field.metadata["about"]} for field in fields}
        for field in fields:
            properties[field.name] |= field.metadata["kind"].schema()
            if isinstance(field.default, str | int | float):
                properties[field.name]["default"] = field.default
        required = [field.name for field in fields if field.default is MISSING]
        return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}


@dataclass
class Many(Kind):
    """A list, of which a single item may be written bare. Items that cannot be read leave a None in their place."""

    each: Kind
    most: int

    def read(self, value: object, path: KeyPath, problems: Problems) -> tuple[Any, ...] | None:
        items = value if isinstance(value, list) else [value]
        if len(items) > self.most:
            problems.add(path, f"There are {len(items)}.", f"Keep to {self.most} at most.")
            return None
        return tuple(self.each.read(item, (*path, index), problems) for index, item in enumerate(items))

    def schema(self) -> Schema:
        return {"type": "array", "items": self.each.schema(), "maxItems": self.most}
