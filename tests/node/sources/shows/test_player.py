"""Sequences and playlists, played by hand."""

from unittest import mock

import pytest

from node.base.errors import Refused
from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from tests.support.packets import TERMINATED
from tests.support.reception import LOST, picture, settings
from tests.support.simulated import BLACK, Auditorium, simulated

FILES = {"a": 1.0, "b": 1.0, "c": 1.0, "in": 0.5, "out": 0.5, "long": 600.0}
DESK = picture(1)


def playlist(items='"a", "b", "c"', more=""):
    return f'[[playlists]]\nname = "List"\nitems = [{items}]\n{more}\n'


async def playing(keys, name="list", repeat=None, files=FILES):
    room = Auditorium(dict(files), keys)
    await room.director.play(name, repeat)
    return room


@simulated
async def test_a_sequence_shows_each_frame_once_and_ends_in_black():
    room = await playing("", "a")
    await room.watch(2)
    assert room.frames == [*(("a", frame) for frame in range(40)), BLACK]
    assert not room.engine.sources.by_key and not any(clip.is_open for clip in room.clips)


@simulated
async def test_items_and_repeats_follow_with_no_black_frame_and_no_drift():
    room = await playing(playlist(), repeat=True)
    began_s = room.now
    await room.watch(60.4)
    assert room.order == "abc" * 20 + "a" and len(set(room.frames)) == 120
    assert room.player.cue.playhead.at(room.now) == pytest.approx(room.now - began_s - 60, abs=1e-6)


@simulated
async def test_a_stall_skips_frames_and_is_not_late_after():
    room = await playing("", "long")
    await room.watch(1)
    room._loop.now += 5
    await room.watch(1)
    assert room.frames[-1] == ("l", 280) and len(room.frames) < 90


@simulated
async def test_lead_in_and_lead_out_play_once_around_pauses_and_cut_items():
    items = '"a", { seconds = 1 }, { play = "long", seconds = 0.5 }'
    room = await playing(playlist(items, 'lead_in = "in"\nlead_out = ["out"]\nrepeat = true'))
    await room.watch(3.2)
    await room.director.stop(after_item=True)
    await room.watch(3)
    assert room.order == "ia-lao-" and ("a", 39) in room.frames[-25:] and ("l", 20) not in room.frames


@simulated
async def test_shuffle_plays_each_item_in_each_pass_and_none_twice_in_a_row():
    room = await playing(playlist(more="shuffle = true"), repeat=True)
    await room.watch(59.8)
    passes = [room.order[at : at + 3] for at in range(0, 60, 3)]
    assert {"".join(sorted(each)) for each in passes} == {"abc"} and len(set(passes)) > 1
    assert not any(letter * 2 in room.order for letter in "abc")


@simulated
async def test_next_previous_pause_and_seek():
    room = await playing(playlist('"a", "long", "c"'))
    room.player.next()
    await room.watch(0.2)
    room.player.seek(300)
    room.player.pause(True)
    await room.watch(1000)
    assert room.frames[-1] == ("l", 12_000)
    room.player.pause(False)
    await room.watch(1)
    assert room.frames[-1] == ("l", 12_040)
    for _ in range(2):  # at the first item, it begins that again
        room.player.previous()
        await room.watch(0.4)
    room.player.next()
    await room.watch(0.2)
    room.player.seek(1e6)
    await room.watch(2)
    assert room.order == "alaalc-" and not any(clip.is_open for clip in room.clips)


@simulated
async def test_a_missing_or_damaged_item_is_skipped_with_a_finding():
    room = await playing(playlist('"gone", "long", "lost", "c"'))
    await room.watch(1)
    room.player.cue.clip.failure = Refused("bad_sequence", "long is damaged.", "Upload it again.")
    await room.watch(2)
    assert room.order == "lc-"
    assert [each.message.split(".")[0] for each in room.player.findings(room.now)] == [
        *("There is no gone", "There is no lost", "long is damaged")
    ]


@simulated
async def test_what_cannot_be_played_at_all_is_refused_and_the_show_goes_on():
    room = await playing(playlist('"gone", "lost"'), "long")
    for name in ("list", "typo"):
        with pytest.raises(Refused, match="There is no"):
            await room.director.play(name, True)
    await room.watch(1)
    assert room.order == "l" and room.player.programme.name == "long"


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
@simulated
async def test_a_sequence_runs_on_beneath_a_console(protocol):
    room = await playing('on_loss = "blackout"\n', "long")
    await room.watch(1)
    await room.watch(2, lambda: room.send(protocol, DESK))
    assert set(room.shown[42:]) == {DESK} and len(room.shown) > 88
    await room.watch(12)
    assert room.frames[-1] == ("l", 600) and LOST not in room.shown
    assert all(each == DESK or each == each[:3] * 400 for each in room.shown), "a frame was torn"


@simulated
async def test_a_paused_picture_comes_back_after_a_console_and_a_stop_leaves_the_console_alone():
    room = await playing("", "long")
    room.player.pause(True)
    await room.watch(1, lambda: room.send("sacn", DESK))
    room.send("sacn", DESK, options=TERMINATED)
    await room.watch(0.2)
    assert room.frames[-1] == ("l", 0)
    shown = len(room.shown)
    await room.watch(10)
    assert len(room.shown) == shown, "with no rival, a still picture needs no timer"
    await room.watch(1, lambda: room.send("ddp", DESK))
    await room.director.stop(after_item=False)
    assert room.shown[-1] == DESK


@simulated
async def test_a_higher_priority_keeps_a_console_out():
    room = await playing("[shows]\npriority = 101\n", "long")
    await room.watch(1, lambda: room.send("sacn", DESK))
    assert room.order == "l"


@simulated
async def test_a_save_does_not_break_the_show_and_a_changed_playlist_applies_from_its_next_pass():
    room = await playing(playlist('"a", "b"'), repeat=True)
    await room.watch(0.4)
    room.change("sacn_universe = 40\n" + playlist('"c"'))
    await room.watch(3)
    assert room.order == "abcc" and len(set(room.frames)) == 120


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (playlist() + playlist().replace("List", "LIST"), r"playlists\[2\].name: Playlist 1 has this name too"),
        (playlist('"list"'), r"items\[1\]: list is a playlist"),
        (playlist("{}"), "give a pause its seconds"),
        (playlist(""), "Add a sequence"),
        (playlist("{ secnds = 3 }"), "Did you mean seconds"),
        (playlist().replace("List", "a.FSEQ"), "the name of a sequence"),
    ],
)
def test_a_bad_playlist_is_refused(keys, cause):
    with pytest.raises(BadSettings, match=cause):
        compile_text(settings(keys=keys))


@simulated
async def test_the_next_item_plays_if_its_file_comes_in_time():
    room = await playing(playlist('"a", "late", "c"'))
    await room.watch(0.4)
    room.files["late"] = 1.0
    room.player.reopen()
    await room.watch(3)
    assert room.order == "alc-" and not room.player.findings(room.now)


@simulated
async def test_a_playlist_that_is_changed_during_its_last_item_applies_from_the_next():
    room = await playing(playlist('"a", "b"'), repeat=True)
    await room.watch(1.4)
    room.change(playlist('"c"'))
    await room.watch(2)
    assert room.order == "abcc"


@simulated
async def test_damage_in_mid_play_stays_a_finding_while_it_repeats():
    room = await playing("", "long", repeat=True)
    await room.watch(1)
    room.player.cue.clip.failure = Refused("bad_sequence", "long is damaged.", "Upload it again.")
    await room.watch(1)
    assert [each.message for each in room.player.findings(room.now)] == [
        "long is damaged. It was not played to its end."
    ]


@simulated
async def test_a_repeating_playlist_whose_files_all_go_ends_in_black():
    room = await playing(playlist(), repeat=True)
    await room.watch(0.4)
    room.files.clear()
    room.player.reopen()
    await room.watch(2)
    assert room.order == "a-" and len(room.player.findings(room.now)) == 3


@simulated
async def test_frames_cost_one_wake_up_each_while_the_playhead_slews():
    room = await playing("", "long")
    cue = room.player.cue
    with mock.patch.object(cue, "_show", wraps=cue._show) as wake_up:
        cue.playhead.match(0.2, 1.01, room.now)
        await room.watch(2)
    assert wake_up.call_count == room.frames[-1][1] == len(room.frames) - 1 == 88
