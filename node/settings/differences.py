"""What differs between two settings files, in a few short lines."""

from collections.abc import Iterator
from typing import Any

from node.settings.document import Document, document_of
from node.settings.labels import GROUPS
from node.settings.problems import quoted

MOST_LINES = 6
_NOUNS = {"supplies": "supply", "schedule": "schedule row"}


def differences(before: str, after: str) -> list[str]:
    """Such as 'Output left: pixels 340 → 339'."""
    lines = list(_of_tables(document_of(before), document_of(after), "", ""))
    if len(lines) > MOST_LINES:
        lines[MOST_LINES - 1 :] = [f"And {len(lines) - MOST_LINES + 1} more"]
    return lines or ["Only comments or layout"] * (before != after)


def _of_tables(old: Document, new: Document, owner: str, prefix: str) -> Iterator[str]:
    for key in {**old, **new}:
        one, other = old.get(key), new.get(key)
        if one == other:
            continue
        if isinstance(one or {}, dict) and isinstance(other or {}, dict) and (one or other):
            yield from _of_tables(one or {}, other or {}, owner, f"{prefix}{_title(key)}, ")
        elif _is_tables(one) and _is_tables(other):
            yield from _of_lists(one or [], other or [], owner, _NOUNS.get(key, key.removesuffix("s")))
        else:
            yield f"{owner}{': ' * bool(owner)}{prefix}{_title(key)} {_value(one)} → {_value(other)}"


def _of_lists(old: list[Document], new: list[Document], owner: str, noun: str) -> Iterator[str]:
    before, after = ({str(each.get("name", at)): each for at, each in enumerate(side, 1)} for side in (old, new))
    title = f"{owner}, {noun}" if owner else noun.capitalize()
    gone, come = [each for each in before if each not in after], [each for each in after if each not in before]
    if len(gone) == len(come) == 1 and list(before).index(gone[0]) == list(after).index(come[0]):
        yield from _of_tables(before[gone[0]], after[come[0]], f"{title} {gone[0]}", "")
    else:
        yield from (f"{title} {name}: removed" for name in gone)
        yield from (f"{title} {name}: added" for name in come)
    shared = [each for each in before if each in after]
    if shared != [each for each in after if each in before]:
        yield f"{title} order: changed"
    for name in shared:
        yield from _of_tables(before[name], after[name], f"{title} {name}", "")


def _title(key: str) -> str:
    label = next((keys[key].label for keys in GROUPS.values() if key in keys), key.replace("_", " "))
    return label.lower() if label[1:].islower() else label


def _is_tables(value: Any) -> bool:
    return value is None or (isinstance(value, list) and all(isinstance(each, dict) for each in value))


def _value(value: object) -> str:
    return "default" if value is None else quoted(value)
