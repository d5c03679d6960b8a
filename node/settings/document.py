"""The settings as JSON, and changes to them written back into the user's own text, comments and all."""

import json
import re
from collections.abc import Callable, Iterable, MutableMapping, MutableSequence
from contextlib import suppress
from datetime import date, time
from typing import Any

from node.settings import file, limits
from node.settings.headings import brought_out, set_apart, tucked_in
from node.settings.kinds import Invalid
from node.settings.problems import BadSettings, KeyPath, Problem, quoted
from node.settings.stand_ins import StandIns
from node.settings.table import plain_key
from node.settings.times import Day, TimeOfDay, weekday

Document = dict[str, Any]
_LISTS_OF_TABLES = (
    "outputs",
    "strings",
    "supplies",
    "chips",
    "scenes",
    "looks",
    "playlists",
    "schedule",
    "buttons",
    "props",
)
_LISTS_OF_ITEMS = ("lead_in", "items", "lead_out")
_TIMES: dict[str, Callable[[object], object]] = {
    **dict.fromkeys(("start", "end"), TimeOfDay.of),
    **dict.fromkeys(("first_day", "last_day"), Day.of),
}


def document_of(text: str) -> Document:
    """Only what the text sets, with each key, and the schedule's times and days, as the model spells them."""
    document: Document = _plain(file.parse(text, "settings"))
    return document


def _plain(value: Any, key: str = "") -> Any:
    if key == "options":  # a plug-in's own, so their spelling is not ours to change
        return json.loads(json.dumps(value, default=str))
    if key in _TIMES:
        with suppress(Invalid):
            return str(_TIMES[key](value))
    if key in (*_LISTS_OF_ITEMS, "days"):
        listed = _plain(value if isinstance(value, list) else [value])
        return list(map(weekday if key == "days" else _bare, listed))
    if isinstance(value, date | time):  # TOML has these, and JSON has not
        return value.isoformat()
    if isinstance(value, dict):
        table = {plain_key(each): _plain(item, plain_key(each)) for each, item in value.items() if item is not None}
        # An empty table says nothing, except that there is a backup line.
        table = {each: item for each, item in table.items() if item != {} or each == "backup"}
        return [table] if key in _LISTS_OF_TABLES else table
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _bare(item: object) -> object:
    return item["play"] if isinstance(item, dict) and list(item) == ["play"] else item


def with_changes(text: str, changes: Iterable[tuple[KeyPath, object]]) -> str:
    """Sets each path to its value; None removes the key, or the item of a list."""
    document = document_of(text)
    for path, value in changes:
        try:
            parent: Any = document
            for part in path[:-1]:
                if path[0] == "playlists" and isinstance(part, int) and isinstance(parent[part], str):
                    parent[part] = {"play": parent[part]}
                parent = parent[part] if isinstance(part, int) else parent.setdefault(plain_key(part), {})
            if isinstance(parent, list) and value is None:
                parent.pop(int(path[-1]))
            else:
                parent[path[-1] if isinstance(parent, list) else plain_key(str(path[-1]))] = value
        except (LookupError, TypeError, AttributeError, ValueError):
            problem = Problem((), f"The settings have no {quoted(path)}.", "Load them again.")
            raise BadSettings("settings", [problem]) from None
    return with_document(text, document)


def restored(text: str, sent: str) -> str:
    """A whole new file. Where it is silent on how the node is reached and on its own paths, they stay as in `text`."""
    old, new = document_of(text), document_of(sent)
    kept: list[tuple[KeyPath, object]] = [
        ((table, key), old[table][key])
        for table, key in (("web", "port"), ("node", "interface"), ("shows", "folder"), ("mqtt", "ca_file"))
        if key in old.get(table, {}) and isinstance(new.get(table, {}), dict) and key not in new.get(table, {})
    ]
    return with_changes(sent, kept) if kept else sent


def with_document(text: str, document: Document) -> str:
    """The text, edited only where the document differs from it."""
    import tomlkit

    limits.check_document(document, "settings")
    try:
        wanted, stand_ins = _plain(document), StandIns()
        text, short = stand_ins.into_text(text), stand_ins.into_document(wanted)
        # tomlkit may put a new table among dotted keys, which then fall into it. Failing that, those are written anew.
        for is_second_try in (False, True):
            edited = tomlkit.parse(tucked_in(file.with_plain_spaces(text)))
            for key in list(edited) if is_second_try else ():
                is_dotted = re.search(rf"(?m)^[^\S\n]*{re.escape(key)}\s*\.", text)
                if is_dotted and _plain(_unwrapped(edited[key])) != short.get(plain_key(key)):
                    del edited[key]
            _edit_table(edited, short)
            result = stand_ins.taken_out(set_apart(brought_out(tomlkit.dumps(edited)), text))
            file.check_limits(result, "settings")
            with suppress(BadSettings):
                if document_of(result) == wanted:
                    return result
    except (ValueError, TypeError, RecursionError, tomlkit.exceptions.TOMLKitError):
        pass
    cause = "This change cannot be written into the file as it is laid out, or holds a value that TOML has not."
    raise BadSettings("settings", [Problem((), cause, "Make it in the file's text instead.")])


def _edit_table(table: MutableMapping[str, Any], wanted: Document) -> None:
    written = {plain_key(key): key for key in table}
    for key in written.keys() - map(plain_key, wanted):
        if _unwrapped(table[written[key]]) != {} or key == "backup":  # an empty table may still hold comments
            del table[written[key]]
    for key, value in wanted.items():
        spelt = written.get(plain_key(key), key)
        old = table.get(spelt)
        if spelt in table and _plain(_unwrapped(old), key) == value:
            continue
        if isinstance(old, MutableMapping) and isinstance(value, dict):
            _edit_table(old, value)
        elif key in _LISTS_OF_ITEMS and not (_is_tables(value) and hasattr(old, "body")):  # unless each has a heading
            table[spelt] = _written(value, key, old)
        elif isinstance(old, MutableMapping) and _is_tables(value) and len(value) == 1:  # [outputs], written bare
            _edit_table(old, value[0])
        elif isinstance(old, MutableSequence) and _is_tables(old) and _is_tables(value):
            _edit_tables(old, value)
        else:
            table[spelt] = _written(value, key)


def _written(value: Any, key: str = "", old: Any = None) -> Any:
    """What tomlkit is to write for it."""
    if key in _LISTS_OF_ITEMS:
        from node.settings.item_lists import item_list

        is_list = hasattr(old, "multiline")
        return item_list(value, old.as_string(), _plain(old.unwrap(), key)) if is_list else item_list(value)
    if isinstance(value, dict) and key != "options":
        return {each: _written(item, each) for each, item in value.items()}
    return list(map(_written, value)) if isinstance(value, list) else value


def _edit_tables(tables: MutableSequence[Any], wanted: list[Document]) -> None:
    """A table keeps its comments when it is moved (by all it holds, or its name) or renamed (by its place)."""
    spare = {place: _plain(_unwrapped(table)) for place, table in enumerate(tables)}
    was_at: dict[int, int] = {}
    for mark in (_content, _name, None):
        places: dict[object, list[int]] = {}
        for place in reversed(spare):
            places.setdefault(mark(spare[place]) if mark else place, []).append(place)
        for place, table in enumerate(wanted):
            if place not in was_at and (alike := places.get(mark(table) if mark else place)):
                was_at[place] = alike.pop()
                del spare[was_at[place]]
    result = [tables[was_at[place]] if place in was_at else _written(table) for place, table in enumerate(wanted)]
    for place in was_at:
        _edit_table(result[place], wanted[place])
    kept = next(
        (at for at, pair in enumerate(zip(tables, result, strict=False)) if pair[0] is not pair[1]), len(result)
    )
    while len(tables) > kept:
        del tables[-1]
    for table in result[len(tables) :]:
        tables.append(table)


def _content(table: Document) -> str:
    return json.dumps(table, sort_keys=True, default=str)


def _name(table: Document) -> str:
    """A row of the schedule has none."""
    return str(table.get("name", table.get("play")))


def _is_tables(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _unwrapped(value: Any) -> Any:
    return value.unwrap() if hasattr(value, "unwrap") else value
