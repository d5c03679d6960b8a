"""From a settings file to a TOML document."""

import logging
import re
import tomllib
from pathlib import Path
from typing import Any

from node.settings import limits
from node.settings.encoding import Decoded, decode
from node.settings.problems import NO_PASSWORDS, PASSWORD, BadSettings, Problem, quoted

MAX_BYTES = 1 << 20
_log = logging.getLogger("pixelnode")

DEFAULT = """\
[[outputs]]
name = "virtual"
driver = "virtual"
chip = "gds3828"
pixels = 1024
"""


def _refuse(file: object, cause: str, remedy: str) -> BadSettings:
    return BadSettings(str(file), [Problem((), cause, remedy)])


def read_with_warning(file: Path) -> Decoded:
    """For a command that has no findings to show: a guess at the encoding is a warning."""
    saved = read(file)
    for finding in saved.findings(file):
        _log.warning("%s", finding)
    return saved


def read(file: Path) -> Decoded:
    try:
        with file.open("rb") as stream:
            saved = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise _refuse(file, f"Cannot read it: {error.strerror}.", "Check the path and its permissions.") from None
    if len(saved) > MAX_BYTES:
        raise _refuse(file, "It is over 1 MiB.", "Name a settings file.")
    return decoded(saved, file)


def decoded(saved: bytes, file: object) -> Decoded:
    try:
        return decode(saved)
    except UnicodeError as error:
        raise _refuse(file, str(error), "Save it as UTF-8.") from None


def with_plain_spaces(text: str) -> str:
    """Text pasted from a web page has no-break spaces, which TOML knows only inside quotes."""
    return re.sub("(?m)^[^\"'\n]*", lambda unquoted: unquoted[0].replace("\N{NO-BREAK SPACE}", " "), text)


def check_limits(text: str, file: str) -> None:
    if len(text.encode(errors="replace")) > MAX_BYTES:
        raise _refuse(file, "It is over 1 MiB.", "Take out what is not needed, or use a second node.")
    limits.check_text(with_plain_spaces(text), file)


def parse(text: str, file: str) -> dict[str, Any]:
    check_limits(text, file)
    text = with_plain_spaces(text)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else text.rstrip().rpartition("\n")[2]
        if PASSWORD.search(line):
            cause = f"This is not TOML: {f'line {at[1]}' if at else 'the last line'} seems to hold a password."
            raise _refuse(file, cause, f"{NO_PASSWORDS} If it holds none, check its quotes.") from None
        raise _refuse(file, f"This is not TOML: {error}: {quoted(line.strip())}.", _syntax_remedy(line)) from None
    limits.check_document(document, file)
    return document


def _syntax_remedy(line: str) -> str:
    if line.strip().startswith("```"):
        return "Remove the lines that begin with ```: they were copied from the page around the settings."
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        return 'Use straight quotes (") in place of curly ones.'
    if re.search(r"=\s*\d+,\d", line):
        return "Write decimals with a point, as in 2.2, and lists in brackets, as in [12, 10, 8]."
    if re.search(r"=\s*(True|False|TRUE|FALSE)\b", line):
        return "Write true and false in lower case."
    if re.search(r"=\s*\d\d?[:-]\d", line):
        return 'Put a time or a day in double quotes, as in "17:30" or "12-01".'
    if line.strip().startswith("["):
        return "Give each output a heading in double brackets, [[outputs]], and write any other heading once."
    return 'Write each key once, as key = value, with text in double quotes: chip = "gs8208".'
