import pytest

from node.settings import file, reading
from node.settings.document import with_changes
from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from tests.support.process import Node, Ports


def lines(pattern, count):
    return "".join(pattern.format(each) + "\n" for each in range(count))


TOO_MUCH = {
    "long key": ("a." * 2000 + "a = 1", "16 deep"),
    "quoted key": ("\"a\" . 'b#' ." * 1000 + "a = 1", "16 deep"),
    "heading": ("[" + "a." * 2000 + "a]", "16 deep"),
    "after a string": ('x = """a\\""""\n' + "a." * 2000 + "a = 1", "16 deep"),
    "nesting": ("a = " + "[" * 20 + "]" * 20, "16 deep"),
    "keys": (lines("k{} = 1", 8000), "8000 keys, and the limit is 100"),
    "dotted keys": (lines("a.k{} = 1", 51), "over 50 dotted keys"),
    "dots": (lines("[k{}" + ".a" * 14 + "]", 3000), "over 40000 dots"),
    "items": (lines("[[outputs]]", 5000), "5000 items, and the limit is 4096"),
    "values": (lines("k{} = [" + "1," * 4000 + "]", 26), "over 100000 values"),
    "lines": ("\n" * 100_001, "over 100000 lines"),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_is_refused_with_the_limit(name):
    text, limit = TOO_MUCH[name]
    with pytest.raises(BadSettings, match=limit):
        compile_text(text)


@pytest.mark.parametrize("value", ['"{}"', "'{}'", '"""\n{}"""', "'''\n{}'''", '"\\"{}"', "1 # {}"])
def test_dots_in_strings_and_comments_are_no_keys(value):
    assert list(file.parse("key = " + value.format("a." * 100), "node.toml")) == ["key"]


def test_no_remedy_is_sought_for_problems_that_are_not_shown(monkeypatch):
    sought = []
    monkeypatch.setattr(reading, "did_you_mean", lambda key, _: sought.append(key))
    with pytest.raises(BadSettings):
        compile_text(("[[outputs]]\n" + lines("k{} = 1", 60)) * 100)
    assert len(sought) == 50


def test_a_change_that_makes_the_file_too_long_is_told_so():
    with pytest.raises(BadSettings, match="over 1 MiB"):
        with_changes(file.DEFAULT, [(("node", "name"), "a" * file.MAX_BYTES)])


def test_every_route_refuses_too_many_keys(tmp_path):
    keys = {f"k{each}": 1 for each in range(8000)}
    with Node(Ports.free().loopback_settings("allow_upload = true\n") + file.DEFAULT, tmp_path) as node:
        for method, path, body in (
            ("PUT", "/api/v1/config.toml", TOO_MUCH["keys"][0]),
            ("PUT", "/api/v1/config", keys),
            ("PATCH", "/api/v1/config", [{"path": ["node"], "value": keys}]),
            ("POST", "/api/v1/config/check", keys),
            ("PUT", "/api/v1/master", keys),
            ("POST", "/api/config", keys),
        ):
            status, answer, _ = node.request(method, path, body)
            assert status == 422 and "the limit is 100" in answer["message"], path
