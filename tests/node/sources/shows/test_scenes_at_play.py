"""Scenes at play, in simulated time."""

import asyncio
from itertools import pairwise

import pytest

from node.settings.scene_model import SceneSettings
from tests.support.reception import picture
from tests.support.simulated import Auditorium, simulated

RED, BLUE, WHITE, BLACK, DESK = (
    *(bytes.fromhex(each) * 400 for each in ("ff0000", "0000ff", "ffffff", "000000")),
    picture(1),
)
SCENES = "".join(f'[[scenes]]\nname = "{each}"\ncolours = ["{each}"]\n' for each in ("red", "blue", "white"))
SHOWS = '[shows]\nidle = "red"\nfade_s = 2\n'


async def lit(keys=SHOWS + SCENES):
    room = Auditorium({"song": 60}, keys)
    await room.watch(0.2)
    return room


def scene(room, name):
    return room.plan.scenes[name]


@simulated
async def test_the_idle_scene_is_there_at_once_and_a_still_one_is_shown_once():
    room = await lit()
    await room.watch(10)
    assert room.shown == [RED]


@pytest.mark.parametrize(("fade_s", "seconds"), [(None, 2), (5, 5)])
@simulated
async def test_one_scene_fades_into_the_next_over_the_set_time(fade_s, seconds):
    room = await lit()
    await room.director.play("blue", None, fade_s)
    assert room.shown[-1] != RED, "a tap shows in the first frame"
    await room.watch(seconds / 2)
    assert room.shown[-1][0] == pytest.approx(127, abs=8) and room.shown[-1][2] == pytest.approx(127, abs=8)
    await room.watch(seconds)
    reds = [each[0] for each in room.shown]
    assert reds == sorted(reds, reverse=True) and room.shown[-1] == BLUE
    assert len(reds) == pytest.approx(30 * seconds, abs=3)


@simulated
async def test_a_fade_that_is_broken_off_goes_on_from_what_is_lit():
    room = await lit()
    for name in ("blue", "white", "red"):
        await room.director.play(name, None)
        await room.watch(1)
    assert all(abs(a - b) < 10 for one, two in pairwise(room.shown) for a, b in zip(one, two, strict=True))


@simulated
async def test_a_sequence_and_a_console_are_never_faded():
    room = await lit()
    await room.director.play("song", None)
    assert room.frames[-1] == ("s", 0)
    await room.director.play("red", None)
    assert room.shown[-1] == RED
    await room.director.play("blue", None)
    await room.watch(0.04, lambda: room.send("ddp", DESK))
    assert room.shown[-1] == DESK
    await room.watch(5)
    assert room.shown[-1] == BLUE


@simulated
async def test_a_still_scene_that_began_beneath_a_console_shows_when_that_stops():
    room = await lit(SCENES)
    await room.watch(1, lambda: room.send("ddp", DESK))
    await room.director.play("blue", None)
    await room.watch(5)
    assert list(dict.fromkeys(room.shown)) == [DESK, BLUE]


@simulated
async def test_a_scene_that_plays_follows_its_settings_and_ends_when_it_is_deleted():
    room = await lit()
    await room.director.play("white", None, 0)
    room.change(SHOWS + SCENES.replace('["white"]', '["blue"]'))
    await room.watch(0.1)
    assert room.shown[-1] == BLUE
    room.change(SHOWS + SCENES.replace('name = "white"', 'name = "other"'))
    await room.watch(3)
    assert room.shown[-1] == RED and not room.player.findings(room.now)


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
@simulated
async def test_a_held_scene_is_above_any_console_which_is_back_at_once(protocol):
    room, top = await lit(), {"priority": 200} if protocol == "sacn" else {}
    await room.watch(1, lambda: room.send(protocol, picture(2), **top))
    await room.holds.hold("switch", scene(room, "white"))
    count = len(room.shown)
    await room.watch(1, lambda: room.send(protocol, DESK, **top))
    assert set(room.shown[count - 1 :]) == {WHITE}
    room.holds.release("switch")
    assert room.shown[-2:] == [WHITE, DESK]


@pytest.mark.parametrize(("meanwhile", "after"), [("nothing", DESK), ("console", picture(2)), ("show", BLACK)])
@simulated
async def test_after_a_preview_comes_what_would_have_been_there(meanwhile, after):
    room = await lit(SCENES)
    await room.watch(1, lambda: room.send("ddp", DESK))
    await room.watch(5)
    await room.holds.hold("editor", SceneSettings(name="new", colours=["blue"]), is_preview=True)
    assert room.shown[-1] == BLUE
    if meanwhile == "console":
        await room.watch(1, lambda: room.send("ddp", picture(2)))
    elif meanwhile == "show":
        await room.director.play("song", None)
        await room.watch(1)
        await room.director.stop(False)
    await room.watch(5)
    room.change(SCENES + "[dimmer]\nstart_channel = 5000\n")
    await room.watch(1)
    room.holds.release("editor")
    assert room.shown[-2:] == [BLUE, after]


@simulated
async def test_work_lights_on_one_string_leave_the_others_to_the_console():
    strings = '[[outputs]]\nname = "wings"\ndriver = "virtual"\nchip = "gds3828"\npixels = 10\n'
    room = await lit(f'{strings}[[scenes]]\nname = "work"\ncolours = ["white"]\nstrings = ["wings"]\n')
    await room.holds.hold("switch", scene(room, "work"))
    await room.watch(1, lambda: room.send("sacn", DESK + bytes(30)))
    assert (room.shown[-1], room.outputs[1][-1], room.holds.outputs) == (DESK, WHITE[:30], {"wings"})


@simulated
async def test_a_contact_that_opens_before_its_scene_is_ready_holds_nothing():
    room = await lit()
    holding = asyncio.create_task(room.holds.hold("switch", scene(room, "white")))
    await asyncio.sleep(0)
    room.holds.release("switch")
    await holding
    assert room.shown == [RED] and not room.holds.names
