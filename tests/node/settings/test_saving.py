import os
import signal
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.app.state import State
from node.settings import store
from node.settings.document import document_of, with_changes, with_document

TEXT = """# The venue
[inputs]
sacn.First-Universe = 5  # as patched

[[outputs]]  # over the door
name = "a"
color_order = "grb"  # found by trial
pixels = 1_000

[[outputs.strings]]
name = "s"  # the arch

[[outputs]]  # on the roof
name = "b"
backup = { lane = 2 }
"""


def test_only_what_changed_is_rewritten_in_the_users_own_spelling():
    assert with_document(TEXT, document_of(TEXT)) == TEXT
    changed = with_changes(TEXT, [(("inputs", "sacn", "first_universe"), 6), (("outputs", 0, "colour_order"), "RGB")])
    assert changed == TEXT.replace("= 5 ", "= 6 ").replace('"grb"', '"RGB"')


def test_an_output_keeps_its_comments_when_it_is_moved_or_renamed():
    document = document_of(TEXT)
    moved = with_document(TEXT, document | {"outputs": document["outputs"][::-1]})
    assert moved.index("# on the roof") < moved.index("# over the door") < moved.index("# the arch")
    assert with_changes(TEXT, [(("outputs", 0, "name"), "c")]) == TEXT.replace('"a"', '"c"')


def test_the_comments_above_a_heading_stay_with_its_table():
    head = '# The venue\n[node]\nname = "left"\n'
    tables = {name: f'\n# About {name}\n  # and more\n[[outputs]]\nname = "{name}"\n# its end\n' for name in "abc"}
    text = head + "".join(tables.values())
    for names in ("abc", "bc", "ac", "ab", "cab"):
        edited = with_document(text, document_of(text) | {"outputs": [{"name": each} for each in names]})
        assert edited == head + "".join(map(tables.get, names))
    assert with_changes(text, [(("outputs", 0, "pixels"), 5)]) == text.replace("end\n", "end\npixels = 5\n", 1)


@pytest.mark.parametrize(
    "tail", ["# gamma = 1\n# 10 A\n[web]\n# port = 80\n", "\n\n# The web\n\n[web]\nport = 80\n", "# the end\n"]
)
def test_a_change_leaves_all_other_lines_as_they_were(tail):
    text = f'[[outputs]]\nname = "a"\npixels = 5\n{tail}'
    assert with_changes(text, [(("outputs", 0, "pixels"), 6)]) == text.replace("5", "6")


def test_an_output_can_be_added_to_a_file_with_no_last_newline():
    wanted = {"outputs": [{"name": "a"}, {"name": "b"}]}
    assert document_of(with_document('[[outputs]]\nname = "a"', wanted)) == wanted


values = st.integers(0, 9) | st.booleans() | st.text(max_size=4) | st.lists(st.floats(0, 9), max_size=3)
tables = st.dictionaries(st.sampled_from(["pixels", "colour_order", "lane", "first_universe"]), values, max_size=3)
named = st.builds(lambda name, keys: {"name": name, **keys}, st.sampled_from("abs"), tables)
outputs = st.builds(
    lambda keys, more: keys | more,
    named,
    st.fixed_dictionaries({}, optional={"strings": st.lists(named, max_size=2), "backup": tables}),
)


@given(
    st.fixed_dictionaries(
        {},
        optional={
            "version": values,
            "inputs": st.fixed_dictionaries({}, optional={"sacn": tables, "ddp": tables, "x": values}),
            "web": tables,
            "outputs": st.lists(outputs, max_size=3),
        },
    )
)
def test_any_document_can_be_written_into_the_file(document):
    def without_empty_tables(table):
        inner = {key: without_empty_tables(item) if isinstance(item, dict) else item for key, item in table.items()}
        return {key: item for key, item in inner.items() if item != {}}

    assert document_of(with_document(TEXT, document)) == without_empty_tables(document)


def in_child(action):
    if (child := os.fork()) == 0:
        try:
            action()
        finally:
            os._exit(0)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


@pytest.mark.parametrize("call", ["fsync", "replace"])
@pytest.mark.parametrize("count", [1, 2])
def test_a_process_killed_in_mid_save_leaves_a_whole_file_and_the_next_save_works(tmp_path, call, count):
    (file := tmp_path / "node.toml").write_text("old = 1\n")

    def save_and_die():
        real, calls = getattr(os, call), iter(range(1, 9))
        setattr(os, call, lambda *given: os.kill(os.getpid(), signal.SIGKILL) if next(calls) == count else real(*given))
        store.save(file, "new = 1\n", "old = 1\n")

    assert in_child(save_and_die) == -signal.SIGKILL
    assert tomllib.loads(file.read_text()) == {"old": 1}
    store.save(file, "next = 1\n", "old = 1\n")
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {
        "node.toml": "next = 1\n",
        "node.toml.previous": "old = 1\n",
    }


def test_a_link_a_mode_and_windows_line_endings_are_kept(tmp_path):
    (real := tmp_path / "real.toml").write_bytes(b"old = 1\r\n")
    real.chmod(0o640)
    (link := tmp_path / "node.toml").symlink_to(real)
    store.save(link, "new = 1\n", "old = 1\n")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new = 1\r\n", 0o640)


def test_the_state_of_format_1_opens_and_keeps_keys_that_it_does_not_know(tmp_path):
    (tmp_path / "state.json").write_text('{"version": 1, "access_code": "ABCD-EFGH", "locked": true, "later": 1}')
    state = State(tmp_path)
    state.write()
    assert (state.access_code, state.locked, state.is_new) == ("ABCD-EFGH", True, False)
    assert '"later": 1' in state.path.read_text()


def test_a_state_folder_that_cannot_be_written_is_a_finding(tmp_path):
    (tmp_path / "file").touch()
    state = State(tmp_path / "file" / "folder")
    state.write()
    assert [each.code for each in state.findings] == ["state_not_saved"]


def test_a_table_can_be_added_beside_dotted_keys():
    text = '# Mine\ninputs.sacn.first_universe = 5\ninputs.channels_per_universe = 512\nnode.name = "a"  # kept\n'
    changed = with_changes(text, [(("inputs", "artnet", "first_universe"), 3)])
    inputs = {"sacn": {"first_universe": 5}, "channels_per_universe": 512, "artnet": {"first_universe": 3}}
    assert document_of(changed) == {"inputs": inputs, "node": {"name": "a"}}
    assert "# Mine" in changed and "# kept" in changed
