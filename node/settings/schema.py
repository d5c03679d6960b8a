"""A model's JSON Schema, in the plain form that the web UI's form and the reference read."""

from functools import cache
from typing import Any

from pydantic import BaseModel

Schema = dict[str, Any]


@cache
def schema_of(model: type[BaseModel]) -> Schema:
    """With no references, and required keys first. A key whose default is None is optional, and not null.

    The first call for a large model takes longer than a frame: make it in a thread.
    """
    schema = model.model_json_schema()
    return _plain(_without_docstring(schema), schema.get("$defs", {}))


def _plain(schema: Schema, definitions: dict[str, Schema]) -> Schema:
    schema = {word: value for word, value in schema.items() if word not in ("title", "$defs")}
    if schema.get("default", ...) is None and "anyOf" in schema:
        kinds = [each for each in schema.pop("anyOf") if each != {"type": "null"}]
        schema |= kinds[0] if len(kinds) == 1 else {"anyOf": kinds}
    if not isinstance(schema.get("default"), str | int | float):
        schema.pop("default", None)
    if reference := schema.pop("$ref", None):
        return _plain(_without_docstring(definitions[reference.rpartition("/")[2]]) | schema, definitions)
    for word in ("items", "additionalProperties"):
        if isinstance(schema.get(word), dict):
            schema[word] = _plain(schema[word], definitions)
    for word in schema.keys() & {"anyOf", "prefixItems"}:
        schema[word] = [_plain(each, definitions) for each in schema[word]]
    if keys := schema.get("properties"):
        needed = (key for key, each in keys.items() if each.get("x-needed"))
        order = dict.fromkeys([*schema.setdefault("required", []), *needed, *keys])
        schema["properties"] = {key: _plain(keys[key], definitions) for key in order}
    return dict(sorted(schema.items(), key=lambda item: (item[0] != "description", item[0] != "type", item[0])))


def _without_docstring(model: Schema) -> Schema:
    """That is written for developers."""
    return {word: value for word, value in model.items() if word != "description"}
