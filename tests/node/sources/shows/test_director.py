"""Who has their way: a person, the schedule, or idle."""

import pytest

from tests.support.simulated import Auditorium, simulated

FILES = {"a": 4.0, "b": 4.0, "wish": 600.0, "short": 1.0, "out": 1.0, "idle": 600.0}


def evening(more="", idle=True):
    idle = 'idle = "idle"' if idle else ""
    return (
        f'[shows]\ntimezone = "UTC"\n{idle}\n'
        '[[playlists]]\nname = "evening"\nitems = ["a", "b"]\nlead_out = ["out"]\n'
        f'[[schedule]]\nplay = "evening"\nstart = "12:00:10"\nend = "12:00:20"\n{more}\n'
    )


def room_at(seconds, keys, kept=None):
    return Auditorium(dict(FILES), keys, f"2027-12-04T12:00:{seconds:02}Z", kept)


@pytest.mark.parametrize(
    ("keys", "order"),
    [(evening(), "iabai"), (evening(idle=False), "aba-"), (evening('stop = "after_item"'), "iabaoi")],
)
@simulated
async def test_a_slot_repeats_until_its_end_and_then_idle_or_black_follows(keys, order):
    room = room_at(0, keys)
    await room.watch(30)
    assert room.order == order
    assert room.frames.count(("a", 159)) == 1 + ("after_item" in keys)


@simulated
async def test_after_a_power_cut_inside_a_slot_it_plays():
    room = room_at(15, evening())
    await room.watch(0.2)
    assert room.order == "a"


@simulated
async def test_a_step_of_the_clock_corrects_itself_within_a_second():
    room = room_at(12, evening())
    await room.watch(1)
    room.set_clock("2028-03-01T03:00:00Z")
    await room.watch(1.2)
    assert room.order == "ai"


@simulated
async def test_what_is_stopped_by_hand_stays_stopped_until_the_next_slot_also_over_a_restart():
    room = room_at(11, evening())
    await room.watch(1)
    await room.director.stop(after_item=False)
    room.change(evening().replace("12:00:20", "12:00:30"))
    await room.watch(5)
    assert room.order == "ai"
    room = room_at(15, evening(), room.kept)
    await room.watch(2)
    assert room.order == "i"
    room.set_clock("2027-12-05T12:00:09Z")
    await room.watch(3)
    assert room.order == "ia"


@simulated
async def test_resuming_undoes_a_stop():
    room = room_at(11, evening())
    await room.watch(1)
    await room.director.stop(after_item=False)
    await room.director.resume()
    assert room.order == "aia"


@pytest.mark.parametrize(("name", "order"), [("wish", "awi"), ("evening", "aabi"), ("short", "asabi")])
@simulated
async def test_a_choice_by_hand_keeps_the_slots_end(name, order):
    room = room_at(11, evening())
    await room.watch(1.6)
    await room.director.play(name, None)
    await room.watch(12)
    assert room.order == order


@simulated
async def test_a_slot_that_begins_ends_a_choice_by_hand():
    room = room_at(5, evening(idle=False))
    await room.director.play("wish", True)
    await room.watch(6)
    assert room.order == "wa"


@simulated
async def test_a_higher_row_interrupts_and_the_lower_one_starts_again():
    room = room_at(8, evening('[[schedule]]\nplay = "wish"\nstart = "12:00"\nend = "13:00"'))
    await room.watch(15)
    assert room.order == "wabaw"


@simulated
async def test_a_show_that_runs_all_day_is_not_cut_at_midnight():
    keys = '[shows]\ntimezone = "UTC"\n[[schedule]]\nplay = "wish"\nstart = "00:00"\nend = "24:00"\n'
    room = Auditorium(FILES, keys, "2027-12-04T23:59:58Z")
    await room.watch(5)
    assert room.order == "w"


@simulated
async def test_idle_fills_a_slot_whose_files_are_missing_until_they_come():
    room = room_at(10, evening())
    room.files = {"idle": 600.0}
    await room.watch(2)
    assert room.order == "i" and {each.code for each in room.player.findings(room.now)} == {"no_such_sequence"}
    room.files = FILES
    await room.watch(5)
    assert room.order == "ia"


@simulated
async def test_a_last_item_that_is_left_paused_does_not_keep_the_next_slot_waiting():
    room = room_at(10, evening('stop = "after_item"'))
    await room.watch(11)
    room.player.pause(True)
    await room.watch(5)
    assert room.order == "aba"
    room.set_clock("2027-12-05T12:00:10Z")
    await room.watch(6)
    assert room.order == "abaab"


@simulated
async def test_an_item_that_is_paused_at_its_slots_end_gives_way_to_the_lead_out():
    room = room_at(18, evening('stop = "after_item"\n[[schedule]]\nplay = "wish"\nstart = "12:00"\nend = "13:00"'))
    await room.watch(1)
    room.player.pause(True)
    await room.watch(5)
    assert room.order == "aow"
