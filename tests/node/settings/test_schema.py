import json
from contextlib import suppress
from ipaddress import ip_network

import pytest
from hypothesis import given
from hypothesis import strategies as st
from jsonschema import Draft202012Validator
from pydantic import BaseModel

from node.settings.model import Settings
from node.settings.problems import BadSettings
from node.settings.reading import read_body
from node.settings.schema import schema_of

SCHEMA = schema_of(Settings)
VALIDATOR = Draft202012Validator(SCHEMA)
LEAST = {
    "": {"outputs": [OUTPUT := {"name": "a", "driver": "virtual", "chip": "gs8208"}]},
    "outputs": OUTPUT,
    "strings": {"name": "a", "pixels": 1},
    "supplies": {"name": "a", "max_current_a": 1},
    "scenes": {"name": "a"},
    "looks": {},
    "props": {"name": "a"},
    "buttons": {"gpio": 4},
    "playlists": {"name": "a", "items": ["a"]},
    **{key: {"play": "a"} for key in ("lead_in", "items", "lead_out")},
    "schedule": {"play": "a", "start": "17:30", "end": "23:00"},
    "chips": {"name": "a", "order": "RGB", "reset_us": 1}
    | {key: [1, 2] for key in ("zero_high_ns", "one_high_ns", "period_ns")},
}
TEXTS = ["", " ", "x", "a\nb", "a\x85b", "Bühne links", "10.0.0.5", "FF 00", "F", "00" * 32, "00" * 33]


def keys(table, path=()):
    for key, schema in table.get("items", table).get("properties", {}).items():
        yield pytest.param((*path, key), schema, id=".".join((*path, key)))
        yield from keys(schema, (*path, key))


def document(path, value, table=""):
    """The least settings that have this value."""
    key, *below = path
    if below:
        value = document(below, value, key)
    return LEAST.get(table, {}) | {key: [value] if below and key in LEAST else value}


def candidates(schema):
    """Values at and past each bound, in the plain spelling: no quoted number, no bare item."""
    yield None
    match schema.get("type"):
        case None:
            yield from (value for each in schema["anyOf"] for value in candidates(each))
        case "integer" | "number":
            for bound in (schema["minimum"], schema["maximum"]):
                yield from (bound + offset for offset in (-4, -1, -0.5, 0, 0.0, 0.5, 1, 4))
            yield from (True, "x")
        case "boolean":
            yield from (True, False, 2, "x")
        case "string":
            yield from (*TEXTS, *schema.get("enum", ()), *schema.get("examples", ()), True, 1.5)
            yield from ("x" * (schema.get("maxLength", 0) + more) for more in (0, 1))
        case ["object", "string"]:
            yield from (*TEXTS, {}, {"stray": 1}, [], True)
        case "object":
            yield from ({}, {"stray": 1}, [], "x")
        case "array":
            counts = {0, 1, 2, 3, schema["maxItems"], schema["maxItems"] + 1}
            items = [*candidates(schema["items"]), *LEAST.values()]
            yield from ([item] * count for item in items for count in counts)


def is_read(settings):
    with suppress(BadSettings):
        return bool(read_body(Settings, settings))
    return False


@pytest.mark.parametrize(("path", "schema"), list(keys(SCHEMA)))
def test_the_schema_and_the_node_agree_on_every_key(path, schema):
    verdicts = set()
    for value in candidates(schema):
        verdicts.add(is_valid := VALIDATOR.is_valid(settings := document(path, value)))
        assert is_valid == is_read(settings), value
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("path", "value"),
    [(("chips", "bits"), 12), (("version",), 2), (("outputs",), []), (("node", "interface"), "10.0.0.5")],
)
def test_the_schema_refuses(path, value):
    assert not VALIDATOR.is_valid(document(path, value))


ADDRESSES = st.one_of(
    st.ip_addresses(v=4).map(str),
    st.lists(st.sampled_from(["0", "01", "99", "255", "256"]), min_size=3, max_size=5).map(".".join),
    st.lists(st.sampled_from(["", "0", "1", "fe80", "ABCD", "12345"]), min_size=3, max_size=10).map(":".join),
)


@given(ADDRESSES, st.sampled_from(["", "/", "/0", "/32", "/33", "/128", "/129"]))
def test_the_schema_and_the_node_agree_on_senders(address, prefix):
    settings = document(("inputs", "allowed_senders"), [address + prefix])
    assert VALIDATOR.is_valid(settings) == is_read(settings)
    if is_read(settings):
        assert read_body(Settings, settings).inputs.allowed_senders == (ip_network(address + prefix, strict=False),)


def test_the_schema_is_plain_enough_for_a_form():
    Draft202012Validator.check_schema(SCHEMA)
    assert not [word for word in ("$ref", "$defs", '"null"', ": null", '"title"') if word in json.dumps(SCHEMA)]
    assert all(each.values[1]["description"] for each in keys(SCHEMA))
    assert list(SCHEMA["properties"]["outputs"]["items"]["properties"])[:3] == ["name", "driver", "chip"]


def test_a_required_key_may_still_be_null():
    class Answer(BaseModel):
        title: str | None

    assert schema_of(Answer)["properties"] == {"title": {"anyOf": [{"type": "string"}, {"type": "null"}]}}
