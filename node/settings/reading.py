"""Reads a document into a model, and turns pydantic's errors into problems: each with its key, cause and remedy."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from node.settings.kinds import reason
from node.settings.problems import NO_PASSWORDS, PASSWORD, BadSettings, KeyPath, Problems, did_you_mean, quoted
from node.settings.schema import Schema, schema_of
from node.settings.table import Reading, plain_key

Model = TypeVar("Model", bound=BaseModel)


def read_body(model: type[Model], document: object, name: str = "request") -> Model:
    """Raises BadSettings with every problem that the document has."""
    problems = Problems()
    if (body := _read(model, document, problems)) is None:
        raise BadSettings(name, problems)
    return body


def salvage(model: type[Model], document: object, problems: Problems) -> Model | None:
    """Notes every problem, and gives what is valid, so that the checks between keys can go on.

    A bad key has its default. A table in a list that lacks a required key is None.
    """
    if (whole := _read(model, document, problems)) is not None or problems.is_full:
        return whole
    return model.model_validate(document, context=Reading(salvages=True))


def read_value(annotation: object, written: object) -> Any:
    """One value by itself. Raises Invalid."""
    try:
        return _adapter(annotation).validate_python(written)
    except ValidationError as error:
        raise reason(error.errors()[0]) from None


@lru_cache(maxsize=32)
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation)


def _read(model: type[Model], document: object, problems: Problems) -> Model | None:
    try:
        return model.model_validate(document, context=Reading())
    except ValidationError as invalid:
        for error in sorted(invalid.errors(), key=lambda each: list(_place(each["loc"], document))):
            if problems.is_full:  # a remedy is slow to find
                break
            problems.add(*_problem(error, model))
    return None


def _place(path: KeyPath, written: object) -> Iterator[int]:
    """Where it stands in the document, so that problems come in that order. A missing key comes last."""
    for part in path:
        if isinstance(part, int):
            yield part
            written = written[part] if isinstance(written, list) and part < len(written) else written
        elif isinstance(written, dict):
            keys = [*map(plain_key, written), plain_key(part)]
            yield (at := keys.index(keys[-1]))
            written = [*written.values(), None][at]


def _problem(error: ErrorDetails, model: type[BaseModel]) -> tuple[KeyPath, str, str]:
    path = error["loc"]
    if error["type"] not in ("missing", "extra_forbidden"):
        cause, remedy = reason(error).args
        return path, cause, remedy
    table = schema_of(model)
    for part in path[:-1]:
        table = table["items"] if isinstance(part, int) else table["properties"][part]
    key, keys = plain_key(str(path[-1])), table["properties"]
    if error["type"] == "missing":
        return path, "It is missing.", f"Add it. {keys[key].get('description', '')}".strip()
    if key in keys:
        return (*path[:-1], key), "It is set twice, in two spellings.", "Remove one."
    return (*path[:-1], quoted(path[-1]).strip('"')), "There is no such key here.", _remedy_for_stray(key, keys, model)


def _remedy_for_stray(key: str, keys: Collection[str], model: type[BaseModel]) -> str:
    if PASSWORD.search(key):
        return NO_PASSWORDS
    if longer := [each for each in keys if each.endswith(f"_{key}")]:
        return f"Did you mean {' or '.join(longer)}?"
    if headings := [heading for each, heading in _homes(schema_of(model)) if each == key]:
        return f"It belongs in {' or '.join(headings)}."
    return did_you_mean(key, keys) or f"This table takes {', '.join(keys)}."


def _homes(table: Schema, path: str = "", heading: str = "the first lines") -> Iterator[tuple[str, str]]:
    """Every key from here down, with the heading that it stands under or is."""
    for key, schema in table.get("properties", {}).items():
        inner, own = (schema["items"], f"[[{path}{key}]]") if "items" in schema else (schema, f"[{path}{key}]")
        yield key, own if "properties" in inner else heading
        yield from _homes(inner, f"{path}{key}.", own)
