"""Bounds on the shape of a TOML or JSON document. Past them, parsing, checking or editing it would hold up the node."""

import re

from node.settings.problems import BadSettings, Problem

MAX_LINES = 100_000
MAX_DEPTH = 16
MAX_KEYS = 100  # of one table
MAX_DOTTED_KEYS = 50  # under one heading, where tomlkit needs time by their square
MAX_ITEMS = 4096  # of one list
MAX_VALUES = 100_000
MAX_DOTS = 40_000  # one in a key makes a table, which costs tomllib a kilobyte

# Each kind may end unclosed, so that no search starts over.
_STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?|'''
    r"""'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+""",
    re.DOTALL,
)
_DEEP_KEY = re.compile(rf"(?:\.[\w \t-]++){{{MAX_DEPTH}}}")
_HEADING = re.compile(r"^[ \t]*\[", re.MULTILINE)
_DOTTED_KEY = re.compile(r"\.[\w \t-]++=")
_TOO_DEEP = f"It is nested more than {MAX_DEPTH} deep."


def check_text(text: str, name: str) -> None:
    """For TOML, before it is parsed: tomllib needs memory by the square of a dotted key's length."""
    if text.count("\n") > MAX_LINES:
        raise _refuse(name, f"It has over {MAX_LINES} lines.")
    bare = _STRING_OR_COMMENT.sub("_", text)
    if _DEEP_KEY.search(bare):
        raise _refuse(name, _TOO_DEEP)
    if any(len(_DOTTED_KEY.findall(table)) > MAX_DOTTED_KEYS for table in _HEADING.split(bare)):
        raise _refuse(name, f"A table has over {MAX_DOTTED_KEYS} dotted keys.")
    if bare.count(".") > MAX_DOTS:
        raise _refuse(name, f"Its keys and numbers have over {MAX_DOTS} dots.")


def check_document(document: object, name: str) -> None:
    level, values = [document], 0
    for _ in range(MAX_DEPTH + 1):
        below: list[object] = []
        for each in level:
            if isinstance(each, dict):
                if len(each) > MAX_KEYS:
                    raise _refuse(name, f"A table has {len(each)} keys, and the limit is {MAX_KEYS}.")
                below += each.values()
            elif isinstance(each, list):
                if len(each) > MAX_ITEMS:
                    raise _refuse(name, f"A list has {len(each)} items, and the limit is {MAX_ITEMS}.")
                below += each
        level, values = below, values + len(below)
        if values > MAX_VALUES:
            raise _refuse(name, f"It has over {MAX_VALUES} values.")
    if level:
        raise _refuse(name, _TOO_DEEP)


def _refuse(name: str, cause: str) -> BadSettings:
    return BadSettings(name, [Problem((), cause, "Check that it is the right one, and take out what is not needed.")])
