"""Writes a playlist's items as a person would. tomlkit would give each pause a heading, and lose their comments."""

import re
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field

import tomlkit
from tomlkit.items import Array

_LONGEST_LINE = 80
_TOKEN = re.compile(r"""#[^\r\n]*|"{3}(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|[^ \t\r]""", re.S)


@dataclass
class _Comments:
    above: list[str] = field(default_factory=list)
    beside: str = ""


def item_list(items: Sequence[object], old: str = "[]", old_items: Sequence[object] = ()) -> Array:
    """`old` is the list as it was written. An item takes its comments with it when it moves."""
    *comments, last = _comments_in(old)
    spare = defaultdict[str, deque[_Comments]](deque)
    for item, each in zip(old_items, comments, strict=False):
        spare[_name(item)].append(each)
    texts, lines = list(map(_text, items)), list[str]()
    if "\n" not in old and len(line := ", ".join(texts)) <= _LONGEST_LINE:
        return tomlkit.array(f"[{line}]")
    for item, text in zip(items, texts, strict=True):
        own = had.popleft() if (had := spare[_name(item)]) else _Comments()
        lines += (*own.above, f"{text},  {own.beside}".rstrip())
    return tomlkit.array("".join(("[\n", *(f"    {each}\n" for each in (*lines, *last.above)), "]")))


def _comments_in(written: str) -> list[_Comments]:
    """Those of each item, and then those below the last."""
    found, depth, is_in_item, shares_line = [_Comments()], 0, False, False
    for token in _TOKEN.findall(written.strip()[1:-1]):
        if token[0] == "#" and shares_line:
            found[-2].beside = token
        elif token[0] == "#":
            found[-1].above.append(token)
        elif token == "\n":
            shares_line = False
        elif token == "," and not depth:
            is_in_item = False
        else:
            found += [] if is_in_item else [_Comments()]
            depth += (token in "[{") - (token in "]}")
            is_in_item = shares_line = True
    return found


def _name(item: object) -> str:
    return str(item.get("play", "") if isinstance(item, dict) else item)


def _text(item: object) -> str:
    if isinstance(item, dict):
        return "{ " + ", ".join(f"{tomlkit.key(key).as_string()} = {_text(each)}" for key, each in item.items()) + " }"
    return f"[{', '.join(map(_text, item))}]" if isinstance(item, list) else str(tomlkit.item(item).as_string())
