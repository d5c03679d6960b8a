"""A show's XML files as elements with attributes, read within limits."""

import logging
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from node.base.errors import UserError
from node.settings.encoding import decode
from node.settings.problems import quoted

MAX_BYTES = 64 << 20
MAX_ELEMENTS = 200_000
MAX_ATTRIBUTES = 2_000_000
MAX_DEPTH = 32
MAX_CHANNEL = 2**31 - 1  # xLights counts in 32 bits

_SAVE_AGAIN = "Save the show again in xLights, or take the file from its Backup folder."
_log = logging.getLogger("pixelnode")


class Unclear(Exception):
    """The show does not settle something. The text gives the cause and the remedy."""


@dataclass
class Element:
    """Tags and attributes are found in any letter case, as some have changed theirs between releases."""

    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)

    def each(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag.lower()]

    def text(self, name: str) -> str:
        return self.attributes.get(name.lower(), "").strip()

    def is_on(self, name: str) -> bool:
        return self.text(name).lower() in ("1", "true")

    def number(self, name: str, lowest: float, highest: float) -> float | None:
        if not (text := self.text(name)):
            return None
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not lowest <= number <= highest:
            raise Unclear(f"Its {name} is {quoted(text)}. Make it a number from {lowest} to {highest}.")
        return number

    def whole(self, *names: str, default: int | None = None, lowest: int = 0, highest: int = MAX_CHANNEL) -> int:
        """The first of `names` that it has. Without a default it must have one."""
        for name in names:
            if (number := self.number(name, lowest, highest)) is not None:
                if not number.is_integer():
                    raise Unclear(f"Its {name} is {quoted(self.text(name))}. Make it a whole number.")
                return int(number)
        if default is None:
            raise Unclear(f"It has no {names[0]}. Save the show again in xLights.")
        return default


class _Builder:
    """The parser's target. It drops the text between tags, which xLights does not use."""

    def __init__(self) -> None:
        self._open = [Element("")]
        self._elements = self._attributes = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._elements += 1
        self._attributes += len(attributes)
        if self._elements > MAX_ELEMENTS or self._attributes > MAX_ATTRIBUTES:
            raise Unclear(f"It has over {MAX_ELEMENTS} elements or {MAX_ATTRIBUTES} attributes. Split the show.")
        if len(self._open) > MAX_DEPTH:
            raise Unclear(f"It is nested more than {MAX_DEPTH} deep, which xLights never does. {_SAVE_AGAIN}")
        # Of two spellings the newer wins, as in xLights: it has the capital, so it sorts last here.
        element = Element(tag.lower(), {name.lower(): attributes[name] for name in sorted(attributes, reverse=True)})
        self._open[-1].children.append(element)
        self._open.append(element)

    def end(self, _tag: str) -> None:
        self._open.pop()

    def close(self) -> Element:
        return self._open[0].children[0]


def read_root(folder: Path, name: str, root_tag: str) -> Element:
    path = folder / name
    try:
        if not path.is_file():  # a copy from Windows may have another letter case
            path = min((each for each in folder.iterdir() if each.name.lower() == name), default=path)
        if not path.is_file():
            raise UserError(f"{folder} has no {name}. Name the show folder, which xLights shows under Controllers.")
        with path.open("rb") as stream:
            return parse(stream.read(MAX_BYTES + 1), root_tag, path)
    except OSError as error:
        raise UserError(f"Cannot read {error.filename}: {error.strerror}. Name the show's folder.") from None


def parse(saved: bytes, root_tag: str, path: Path) -> Element:
    if len(saved) > MAX_BYTES:
        raise Unclear(f"It is over {MAX_BYTES >> 20} MiB. Split the show.")
    parser = DefusedXMLParser(target=_Builder())
    try:
        decoded = decode(saved)
        parser.feed(decoded.text.lstrip())
        root = cast(Element, parser.close())
    except UnicodeError as error:
        raise Unclear(f"{error} {_SAVE_AGAIN}") from None
    except DefusedXmlException:
        raise Unclear(f"It declares XML entities, which xLights never does. {_SAVE_AGAIN}") from None
    except ParseError as error:
        raise Unclear(f"This is not whole XML: {error}. {_SAVE_AGAIN}") from None
    if root.tag != root_tag.lower():
        raise Unclear(f"It holds {quoted(root.tag)} in place of {quoted(root_tag)}. {_SAVE_AGAIN}")
    for finding in decoded.findings(path):
        _log.warning("%s", finding)
    return root
