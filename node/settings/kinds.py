"""The kinds of value that a key takes, as annotations for pydantic.

pydantic checks the value and describes it as JSON Schema. A kind adds the other ways in which people write it, and says
in our words why it is refused.
"""

import os
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Annotated, Any, get_args

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationError
from pydantic_core import CoreSchema, ErrorDetails, core_schema

from node.settings.problems import quoted, unknown
from node.settings.schema import Schema

Check = Callable[[object], Any]  # pydantic's, of the annotated type within the kind's bounds


class Invalid(ValueError):
    """Its arguments are the cause and the remedy."""


def reason(error: ErrorDetails) -> Invalid:
    if isinstance(raised := error.get("ctx", {}).get("error"), Invalid):
        return raised
    if "integer string conversion" in error["msg"]:  # Python makes no text of a number with thousands of digits
        return Invalid("This number is far too long.", "Correct it.")
    return Invalid(f"{error['msg']}.", "Correct it.")


class Kind:
    def bounds(self) -> dict[str, Any]:
        """In pydantic-core's words."""
        return {}

    def read(self, written: object, check: Check) -> object:
        return check(written)

    def explain(self, written: object, error: ErrorDetails) -> Exception:
        return reason(error)

    def describe(self, schema: Schema) -> Schema:
        return schema

    def _validate(self, written: object, check: Check) -> object:
        try:
            return self.read(written, check)
        except ValidationError as error:
            raise self.explain(written, error.errors()[0]) from None

    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_wrap_validator_function(self._validate, {**handler(source), **self.bounds()})

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> Schema:
        return self.describe(handler(schema))


@dataclass(frozen=True)
class Otherwise(Kind):
    """One reason for whatever is wrong. `{}` in the cause stands for the value."""

    cause: str
    remedy: str

    def explain(self, written: object, error: ErrorDetails) -> Exception:
        return Invalid(self.cause.format(quoted(written)), self.remedy)


@dataclass(frozen=True)
class Between(Kind):
    """For an int or a float, which may be quoted."""

    lowest: float
    highest: float
    step: int | None = None
    whole: bool = False  # taken from the annotated type

    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return Kind.__get_pydantic_core_schema__(replace(self, whole=source is int), source, handler)

    def bounds(self) -> dict[str, Any]:
        return {"ge": self.lowest, "le": self.highest} | ({"multiple_of": self.step} if self.step else {})

    def read(self, written: object, check: Check) -> object:
        try:
            number = float(str(written))
        except ValueError:
            raise Invalid(f"{quoted(written)} is not a number.", self._remedy) from None
        return check(number)

    def explain(self, written: object, error: ErrorDetails) -> Exception:
        if not self.lowest <= float(str(written)) <= self.highest:
            return Invalid(f"{quoted(written)} is out of range.", self._remedy)
        if error["type"] == "multiple_of":
            return Invalid(f"{quoted(written)} will not do.", f"Write a multiple of {self.step}.")
        return Invalid(f"{quoted(written)} is not a whole number.", self._remedy)

    @property
    def _remedy(self) -> str:
        return f"Write a {'whole ' if self.whole else ''}number from {self.lowest} to {self.highest}."


class Gpio(Between):
    """Also as people write it: "GPIO4", or "BCM 4"."""

    def read(self, written: object, check: Check) -> object:
        found = re.fullmatch(r"\s*(?:gpio|bcm)[ _]?([0-9]+)\s*", str(written), re.IGNORECASE)
        return super().read(found[1] if found else written, check)


class _YesOrNo(Otherwise):
    def read(self, written: object, check: Check) -> object:
        return check(str(written).strip())


Switch = Annotated[bool, _YesOrNo("{} is neither true nor false.", "Write true or false.")]
AnyTable = Annotated[dict[str, Any], Otherwise("{} is not a table.", "Write it as { key = value }.")]

ONE_LINE = re.compile(r"^(?=.*\S)[^\x00-\x1f\x7f-\x9f\u2028\u2029]*$")


@dataclass(frozen=True)
class Text(Kind):
    """For a str. A whole number will do, as in `chip = 3838`."""

    longest: int
    examples: tuple[str, ...] = ()

    def bounds(self) -> dict[str, Any]:
        return {"min_length": 1, "max_length": self.longest, "pattern": ONE_LINE}

    def read(self, written: object, check: Check) -> object:
        if isinstance(written, bool) or not isinstance(written, str | int):
            raise Invalid(f"{quoted(written)} is not text.", "Put it in double quotes.")
        return check(str(written).strip())

    def explain(self, written: object, error: ErrorDetails) -> Exception:
        return Invalid(f"{quoted(written)} will not do.", f"Write 1 to {self.longest} characters on one line.")

    def describe(self, schema: Schema) -> Schema:
        return schema | ({"examples": list(self.examples)} if self.examples else {})


class DeviceName(Text):
    """It goes to the kernel, in the locale's encoding."""

    def read(self, written: object, check: Check) -> object:
        name = str(super().read(written, check))
        try:
            os.fsencode(name)
        except UnicodeEncodeError:
            raise Invalid(f"This machine's locale cannot spell {quoted(name)}.", "Set LC_ALL=C.UTF-8.") from None
        return name


@dataclass(frozen=True)
class Word(Kind):
    """For a Literal, or for a str that is one of `words`; in any letter case."""

    words: tuple[str, ...] | Callable[[], Collection[str]] = ()

    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return Kind.__get_pydantic_core_schema__(replace(self, words=self.words or get_args(source)), source, handler)

    def read(self, written: object, check: Check) -> object:
        words = {word.lower(): word for word in self._words}
        if not (word := words.get(str(written).strip().lower())):
            raise Invalid(*unknown(written, words.values()))
        return check(word)

    def describe(self, schema: Schema) -> Schema:
        return schema | ({"enum": list(self._words)} if self.words else {})

    @property
    def _words(self) -> Collection[str]:
        return self.words() if callable(self.words) else self.words


@dataclass(frozen=True)
class PerColour(Kind):
    """For a tuple of numbers: one for all colours, or one for each. With only three, `white` makes the whites."""

    white: Callable[[tuple[float, ...]], float] = min

    def read(self, written: object, check: Check) -> object:
        if not isinstance(written, list | tuple):
            return check([written]) * 5
        if len(written) not in (3, 4, 5):
            cause = f"{quoted(written)} has {len(written)} numbers."
            raise Invalid(cause, "Write one number, or [red, green, blue].")
        numbers = check(written)
        white = numbers[3] if numbers[3:] else self.white(numbers)
        return (*numbers, white, white)[:5]

    def describe(self, schema: Schema) -> Schema:
        return {"anyOf": [schema["items"], schema | {"minItems": 3, "maxItems": 5}]}


class Span(Kind):
    """For a pair of numbers, the lower one first."""

    def read(self, written: object, check: Check) -> object:
        is_pair = isinstance(written, list | tuple) and len(written) == 2
        if not is_pair or (ends := check(written))[0] > ends[1]:
            raise Invalid(f"{quoted(written)} is no range.", "Write [shortest, longest].")
        return ends

    def describe(self, schema: Schema) -> Schema:
        return {"type": "array", "items": schema["prefixItems"][0], "minItems": 2, "maxItems": 2}


@dataclass(frozen=True)
class Hex(Kind):
    """For bytes."""

    most_bytes: int

    def read(self, written: object, check: Check) -> object:
        if not (isinstance(written, str) and re.fullmatch(self._pattern, written)):
            remedy = f'Write up to {self.most_bytes} bytes in hex, like "FF 00".'
            raise Invalid(f"{quoted(written)} will not do.", remedy)
        return bytes.fromhex(written)

    def describe(self, schema: Schema) -> Schema:
        return {"type": "string", "maxLength": 3 * self.most_bytes, "pattern": self._pattern}

    @property
    def _pattern(self) -> str:
        return f"^( *[0-9a-fA-F]{{2}}){{1,{self.most_bytes}}} *$"


class _Address(Kind):
    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return super().__get_pydantic_core_schema__(Any, handler)

    def read(self, written: object, check: Check) -> object:
        try:
            return ip_network(str(written).strip(), strict=False)
        except ValueError:
            raise Invalid(f"{quoted(written)} is no address.", 'Write one like "10.0.0.5" or "10.0.0.0/24".') from None

    def describe(self, schema: Schema) -> Schema:
        """JSON Schema has no format for a network."""
        byte, group = r"(25[0-5]|(2[0-4]|1\d|[1-9])?\d)", "[0-9a-fA-F]{1,4}"
        groups = f"({group}(:{group})*)?"
        ipv4 = rf"{byte}(\.{byte}){{3}}(/(3[0-2]|[12]?\d))?"
        ipv6 = rf"({group}(:{group}){{7}}|(?!(:*{group}\b){{8}}){groups}::{groups})(/(12[0-8]|(1[01]|[1-9])?\d))?"
        return {"type": "string", "maxLength": 43, "pattern": f"^({ipv4}|{ipv6})$"}


Network = Annotated[IPv4Network | IPv6Network, _Address()]


@dataclass(frozen=True)
class Many(Kind):
    """For a tuple, of which a single item may be written bare."""

    most: int
    if_none: str = ""  # the remedy, where it needs an item

    def _validate(self, written: object, check: Check) -> object:
        """Each item's errors keep their own place."""
        items = written if isinstance(written, list | tuple) else [written]
        if len(items) > self.most:
            raise Invalid(f"There are {len(items)}.", f"Keep to {self.most} at most.")
        if self.if_none and not items:
            raise Invalid("There is none.", self.if_none)
        return check(items)

    def describe(self, schema: Schema) -> Schema:
        return schema | ({"minItems": 1} if self.if_none else {}) | {"maxItems": self.most}


class FileOnly(Kind):
    """The web UI shows it, and cannot change it: see `remote_problems`."""

    def describe(self, schema: Schema) -> Schema:
        return schema | {"readOnly": True}
