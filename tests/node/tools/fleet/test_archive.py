"""The backup of all nodes, as it comes back from a user's disk."""

import contextlib
import io
import json
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.base.errors import Refused
from node.tools.fleet import archive

LIST = "pixelnode-backup.json"
SETTINGS = 'node.name = "Bühne"\n'
NODE = {"name": "Bühne", "address": "10.0.0.2:80", "files": ["carol.fseq"], "file": "stage.toml"}


def listing(**changes):
    return json.dumps({"format": 1, "nodes": [NODE], "missing": ["left"]} | changes)


def packed(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as made:
        for name, text in files.items():
            made.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


GOOD = packed({LIST: listing(), "stage.toml": SETTINGS})


def test_a_backup_that_was_unpacked_saved_on_windows_and_packed_again_holds_the_same():
    again = {f"backup/{LIST}": "\ufeff" + listing(), "backup/stage.toml": "\ufeff" + SETTINGS, "__MACOSX/._x": "?"}
    contents = archive.unpack(packed(again))
    assert contents == archive.unpack(GOOD)
    assert ([(each.name, each.settings) for each in contents.nodes], contents.missing) == (
        [("Bühne", SETTINGS)],
        ["left"],
    )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "is empty"),
        (lambda: b"[[outputs]]\n", "one node's settings file"),
        (lambda: GOOD[:-20], "cut short"),
        (lambda: packed({"photo.jpg": "x"}), "is no backup"),
        (lambda: packed({LIST: listing()}), "lacks stage.toml"),
        (lambda: packed({LIST: listing(format=2)}), "later version"),
        (lambda: packed({LIST: listing(nodes=[])}), "holds no node"),
        (lambda: packed({LIST: "[" * 100_000}), "is damaged"),
        (lambda: packed({LIST: listing(), "stage.toml": " " * (archive.MAX_BYTES + 1)}), "over 16 MiB"),
        (lambda: packed(dict.fromkeys(map(str, range(2000)), "")), "over 1024 files"),
    ],
)
def test_what_is_no_backup_is_refused_with_the_cause(make, cause):
    with pytest.raises(Refused, match=cause):
        archive.unpack(make())


@given(st.dictionaries(st.integers(0, len(GOOD) - 1), st.integers(0, 255), min_size=1, max_size=4))
def test_damage_is_refused_or_changes_nothing(damage):
    with contextlib.suppress(Refused):
        assert archive.unpack(bytes(damage.get(at, byte) for at, byte in enumerate(GOOD))) == archive.unpack(GOOD)
