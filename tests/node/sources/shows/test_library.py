"""What the node knows of its shows folder, and says about it before the show."""

import asyncio
import os
import unicodedata
from contextlib import aclosing

import pytest
from hypothesis import given, strategies
from hypothesis import settings as hypothesis_settings

from node.base.errors import Refused
from node.settings.plan import compile_text
from node.sources.shows import draft, folder, library
from node.sources.shows.file_names import SEQUENCE, new_name
from node.sources.shows.library import Library
from outputs.findings import Finding
from tests.support.reception import settings
from tests.support.sequences import fseq

WHOLE = fseq([bytes(300)])


def looked(path, keys="", files=None):
    for name, content in (files or {}).items():
        (path / name).write_bytes(content)
    shelf = Library(path, compile_text(settings(100, keys=keys)))
    return shelf, asyncio.run(shelf.files())


def sparse(*ranges):
    return fseq([bytes(9999)], ranges=[(each.start, len(each)) for each in ranges])


def test_names_without_a_file_are_known_before_the_show(tmp_path):
    keys = """[shows]\nidle = "Warm"\n[[playlists]]\nname = "evening"\nitems = ["CAROL", "carrol.fseq", { seconds = 1 }]
        [[schedule]]\nplay = "Evening"\nstart = "17:00"\nend = "18:00"
        [[schedule]]\nplay = "carrol.fseq"\nstart = "18:00"\nend = "19:00"\n"""
    shelf, files = looked(tmp_path, keys, {"carol.fseq": WHOLE})
    warm, carrol = shelf.findings(0)
    assert (warm.message, warm.remedy) == (
        "There is no sequence, scene or playlist Warm. It is named in shows.idle.",
        "Upload it, or make a scene of that name.",
    )
    assert (
        carrol.message.endswith("named in row 2 of the schedule, playlist evening.") and "carol.fseq" in carrol.remedy
    )
    assert files.sequences[0].used_by == ["playlist evening"]
    shelf.told = lambda _: [Finding(warm.code, "There is no sequence, scene or playlist Warm. It was not played.", "")]
    assert shelf.findings(0) == [carrol]


@pytest.mark.parametrize(
    ("held", "code", "remedy"),
    [
        ([range(9000, 9300)], "sequence_misses_node", "set shows.first_channel = 9001."),
        ([range(1, 301)], "sequence_lacks_channels", "set shows.first_channel = 2."),
        ([range(299)], "sequence_lacks_channels", "render and upload it again"),
    ],
)
def test_a_file_that_misses_our_channels_says_what_to_set(tmp_path, held, code, remedy):
    shelf, files = looked(tmp_path, files={"a.fseq": sparse(*held), "b.fseq": sparse(*held)})
    [finding] = shelf.findings(0)
    assert finding.code == code and remedy in finding.remedy and "1 more such file" in finding.message
    assert all(remedy in each.problem for each in files.sequences)


def test_gaps_between_a_sparse_files_models_are_normal(tmp_path):
    files = {"a.fseq": sparse(range(9000, 9030), range(9270, 9300))}
    assert looked(tmp_path, "[shows]\nfirst_channel = 9001", files)[0].findings(0) == []


def test_a_string_with_no_channel_in_the_show_matters_only_once_there_is_a_sequence(tmp_path):
    keys = "sacn_universe = 1\n[inputs.sacn]\nfirst_universe = 9\n"
    assert looked(tmp_path, keys)[0].findings(0) == []
    assert [each.code for each in looked(tmp_path, keys, {"a.fseq": WHOLE})[0].findings(0)] == ["no_show_channel"]


def test_what_people_copy_in_by_hand(tmp_path):
    os.mkfifo(tmp_path / "pipe.fseq")
    (tmp_path / "folder.fseq").mkdir()
    mac, windows = unicodedata.normalize("NFD", "Öl.fseq"), os.fsdecode("Bär.FSEQ".encode("cp1252"))
    copied = {mac: WHOLE, windows: WHOLE, "._Öl.fseq": b"", "cut.fseq": WHOLE[:-1], "öl.WAV": b"1", "a.xsq": b""}
    shelf, files = looked(tmp_path, files=copied)
    listed = [(each.name, each.audio, bool(each.problem)) for each in files.sequences]
    assert listed == [("Bär.FSEQ", None, False), ("cut.fseq", None, True), ("Öl.fseq", "öl.WAV", False)]
    assert [shelf.sequence(name).name for name in ("ÖL", "bär.fseq")] == [mac, windows]
    assert shelf.audio("Bär.FSEQ", "/music/Öl.mp3") == tmp_path / "öl.WAV"
    assert [each.code for each in shelf.findings(0)] == ["bad_sequence"]


def test_a_copied_file_is_noticed_unasked_and_leftovers_go_but_a_running_upload_stays(tmp_path, monkeypatch):
    async def watch():
        shelf, changed = Library(tmp_path, compile_text(settings(100))), asyncio.Event()
        shelf.on_change = changed.set
        async with aclosing(draft.Draft(tmp_path, SEQUENCE)) as upload:
            await upload.begin("b.fseq", None)
            running = set(tmp_path.iterdir())
            (tmp_path / ".upload-0123.part").write_bytes(WHOLE)
            await shelf.files()
            assert set(tmp_path.iterdir()) == running
        (tmp_path / "a.fseq").write_bytes(WHOLE)
        task = asyncio.create_task(shelf.run())
        for _ in range(2):
            await asyncio.wait_for(changed.wait(), 30)
            changed.clear()
            (tmp_path / "a.fseq").unlink(missing_ok=True)
        task.cancel()

    monkeypatch.setattr(library, "_LOOK_S", 0.01)
    asyncio.run(watch())


def test_a_node_with_no_shows_makes_no_folder_and_sets_no_timer(tmp_path):
    async def timers():
        shelf = Library(tmp_path / "shows", compile_text(settings(100)))
        task = asyncio.create_task(shelf.run())
        await asyncio.sleep(0)
        await shelf.files()
        scheduled = list(asyncio.get_running_loop()._scheduled)
        task.cancel()
        return scheduled, shelf.findings(0)

    assert asyncio.run(timers()) == ([], []) and not any(tmp_path.iterdir())


def test_a_folder_that_is_a_file_is_a_finding(tmp_path):
    (tmp_path / "shows").touch()
    shelf, files = looked(tmp_path / "shows")
    assert ([each.code for each in shelf.findings(0)], files.sequences) == (["bad_folder"], [])


def test_a_full_folder_takes_replacements_only(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "MAX_FILES", 1)
    shelf, _ = looked(tmp_path, files={"a.fseq": WHOLE})
    assert shelf.new_sequence("A") == tmp_path / "a.fseq"
    with pytest.raises(Refused, match="may hold 1 "):
        shelf.new_sequence("b")


@hypothesis_settings(derandomize=True, max_examples=200, deadline=None)
@given(strategies.lists(strategies.sampled_from([*"./\\ \0\nÖa\udc80", "..", ".fseq"]) | strategies.text(), max_size=5))
def test_any_name_is_refused_or_is_a_plain_file_that_is_listed(parts):
    try:
        name = new_name(SEQUENCE, "".join(parts))
    except Refused as refused:
        assert str(refused).isprintable()
    else:
        assert SEQUENCE.has(name) and not set(name) & set("/\\\0") and new_name(SEQUENCE, name) == name
