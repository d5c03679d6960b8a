"""Scenes, from their keys to the channels."""

import math
import random
from pathlib import Path

import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

from node.base.errors import Refused
from node.settings.colours import PALETTES, plain_colour
from node.settings.document import document_of, with_changes
from node.settings.kinds import Invalid
from node.settings.plan import compile_text
from node.settings.plan.captured import captured
from node.settings.plan.scenes import check_scene
from node.settings.problems import BadSettings
from node.settings.reading import read_body
from node.settings.scene_model import DIRECTIONS, MAX_LEVELS, SceneSettings, effects, packed
from node.sources.shows.catalogue import named_sequences
from node.sources.shows.scene_clip import SceneClip

RED, GREEN, BLUE, DARK = b"\xff\0\0", b"\0\xff\0", b"\0\0\xff", bytes(3)


def output(name="bar", **keys):
    size = {} if "strings" in keys else {"pixels": 4}
    return {"name": name, "driver": "virtual", "chip": "sk6812rgbw", "input": "rgb"} | size | keys


def strings(*names):
    return [{"name": name, "pixels": 1} for name in names]


def planned(*outputs, **tables):
    return compile_text(tomlkit.dumps({"outputs": list(outputs or [output()]), **tables}))


def clip(*outputs, **keys):
    plan = planned(*outputs, scenes=[{"name": "it", **keys}])
    return SceneClip(plan.scenes["it"], plan), plan


def channels(plan, picture):
    return b"".join(picture[run.start : run.stop] for runs in plan.pictures.values() for run in runs)


def shown(*outputs, **keys):
    scene, plan = clip(*outputs, **keys)
    return channels(plan, scene.picture(0))


@pytest.mark.parametrize(
    ("written", "input_name", "pixel"),
    [
        *((each, "rgb", "ffa040") for each in ("#FFA040", "ffa040", " #ffa040 ", "0xffa040")),
        ("#fa4", "rgb", "ffaa44"),
        ("Orange", "rgb", "ffa500"),
        ("dark blue", "rgb", "00008b"),
        ("#ffa040", "rgbw", "ffa04000"),
        ("#ffa040", "rgb16", "ffffa0a04040"),
        ("#10203040", "rgbw16", "1010202030304040"),
        ("#f0203040", "rgb", "ff6070"),
        ("4000 k", "rgbw", "000000ff"),
    ],
)
def test_a_colour_gives_exactly_its_levels(written, input_name, pixel):
    assert shown(output(input=input_name), colours=written).hex() == pixel * 4


def test_a_colour_temperature_uses_the_white_led_and_tints_it():
    assert list(shown(colours="2700K")[:3]) == pytest.approx([255, 170, 88], abs=5)
    red, green, blue, white = shown(output(input="rgbw"), colours="2700K")[:4]
    assert red > green > blue == 0 and white > 128
    plan = planned(output(input="rgbw"), shows={"white_k": 2700}, scenes=[{"name": "it", "colours": "warm white"}])
    assert SceneClip(plan.scenes["it"], plan).picture(0)[:4] == b"\0\0\0\xff"


@given(st.text(max_size=12) | st.from_regex(r"#?[0-9a-fA-F]{1,9}[kK]?", fullmatch=True))
def test_any_text_is_a_colour_or_is_refused(text):
    try:
        plain = plain_colour(text)
    except Invalid as refused:
        assert len(refused.args) == 2
    else:
        assert plain_colour(plain) == plain


def test_the_manual_has_every_effect_and_palette():
    page = (Path(__file__).parents[4] / "docs/reference/effects.md").read_text()
    assert [name for name in (*effects(), *PALETTES) if f"| `{name}` |" not in page] == []


def test_the_tables_colours_are_plain():
    colours = [colour for each in (*PALETTES.values(), *(e.colours for e in effects().values())) for colour in each]
    assert list(map(plain_colour, colours)) == colours


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"effect": "twinkel"}, "effect", "Did you mean twinkle?"),
        ({"colours": ["red", "ornage"]}, "colours[2]", "Did you mean orange?"),
        ({"colours": ["2700"]}, "colours[1]", "Did you mean 2700K?"),
        ({"colours": [255]}, "colours[1]", "is not a colour"),
        ({"colours": ["27K"]}, "colours[1]", "1000K to 15000K"),
        ({"colours": ["red"] * 17}, "colours", "16 at most"),
        ({"palette": "ocaen"}, "palette", "Did you mean ocean?"),
        ({"palette": "ice", "colours": "red"}, "palette", "has colours too"),
        ({"looks": [{"strings": ["barr"]}]}, "looks[1].strings[1]", "Did you mean bar?"),
        ({"looks": [{}], "level": 50}, "level", "no look of its own"),
        ({"speed": math.nan}, "speed", "out of range"),
        ({"name": "it.FSEQ"}, "name", "Leave out its ending"),
        ({"levels": "50"}, "levels", "the key is level"),
        ({"levels": packed(bytes(range(255)))[:-8]}, "levels", "damaged"),
        ({"levels": packed(bytes(50 * MAX_LEVELS))}, "levels", "more than a string has"),
        ({"levels": packed(RED), "effect": "fire"}, "effect", "captured levels too"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(keys, key, words):
    with pytest.raises(BadSettings) as refused:
        clip(**keys)
    (problem,) = refused.value.problems
    assert problem.key == f"scenes[1].{key}" and words in str(problem)


def test_names_are_unique_and_an_item_needs_a_length():
    playlists = [{"name": "Evening", "items": ["WARM"]}]
    with pytest.raises(BadSettings) as refused:
        planned(scenes=[{"name": "warm"}, {"name": "Warm"}, {"name": "evening"}], playlists=playlists)
    assert [each.key for each in refused.value.problems] == [
        "scenes[2].name",
        "scenes[3].name",
        "playlists[1].items[1]",
    ]


def test_a_scene_is_no_missing_sequence():
    plan = planned(scenes=[{"name": "warm"}], shows={"idle": "Warm", "fallback": "gone"})
    assert [name for name, _ in named_sequences(plan.settings)] == ["gone"]


def test_a_later_look_wins_and_the_rest_is_dark():
    outputs = output("a", strings=strings("left", "right")), output("b", strings=strings("left", "top", "end"))
    looks = [
        {"colours": "red", "strings": "left"},
        {"colours": "lime", "strings": "A"},
        {"colours": "blue", "strings": ["a/right", "top"]},
    ]
    assert shown(*outputs, looks=looks) == GREEN + BLUE + RED + BLUE + DARK
    assert shown(*outputs, colours="blue", looks=looks[:1]) == RED + BLUE + RED + BLUE + BLUE


def test_of_mirrored_strings_the_first_shows():
    looks = [{"colours": "red", "strings": "a"}, {"colours": "blue", "strings": "b"}]
    assert shown(output("a"), output("b", start_channel=1), looks=looks) == RED * 8
    assert shown(output("a"), output("b", start_channel=7), looks=looks) == RED * 6 + BLUE * 2


@pytest.mark.parametrize(
    ("direction", "first"),
    list(zip(DIRECTIONS, ([0], [8], [0, 3, 6], [2, 5, 8], [6, 7, 8], [0, 1, 2], [4], [0, 2, 6, 8]), strict=True)),
)
def test_a_direction_goes_by_the_matrix(direction, first):
    reds = shown(output(pixels=9, zigzag=3), effect="gradient", colours=["red", "black"], direction=direction)[::3]
    assert [at for at, level in enumerate(reds) if level == 255] == first


@pytest.mark.parametrize("effect", ["solid", "Color-Cycle", "fire"])
def test_only_what_moves_has_frames(effect):
    assert clip(effect=effect)[0].step_s == (math.inf if effect == "solid" else 1 / 30)
    assert clip(effect=effect, speed=0)[0].step_s == math.inf


def test_a_slow_output_sets_the_rate_and_not_the_speed():
    quick, (slow, plan) = clip(effect="breathe")[0], clip(output(pixels=2000), effect="breathe")
    assert slow.step_s == 1 / plan.outputs[0].max_fps > 1 / 30
    assert slow.picture(20)[:12] == quick.picture_at(20 * slow.step_s)[:12] != slow.picture(0)[:12]


def test_a_scene_from_elsewhere_plays_and_outlives_its_string():
    plan, scene = planned(), read_body(SceneSettings, {"name": "p", "colours": "red", "strings": "bar"})
    playing = SceneClip(scene, plan)
    assert not check_scene(scene, plan) and channels(plan, playing.picture(0)) == RED * 4
    playing.replan(plan := planned(output("shelf")))
    assert not any(playing.picture(0)) and check_scene(scene, plan)[0].path == ("strings", 0)


def test_a_fade_carries_between_the_bytes_of_a_level():
    plan = planned(output("a", pixels=1), output("b", pixels=1, input="rgb16"))
    before, after = (bytes.fromhex(each).ljust(plan.space.size, b"\0") for each in ("00ff0000ff", "ff01000101"))
    assert plan.canvas.mix(before, after, 0.5)[:5].hex() == "8080000100"
    assert [plan.canvas.mix(before, after, share) for share in (0, 1)] == [before, after]


def test_a_captured_picture_comes_back_exactly_from_the_settings():
    outputs = [output(each, pixels=200, input=each) for each in ("rgb", "rgbw", "rgb16", "rgbw16")]
    outputs.append(output("twins", strings=strings("rgb", "same", "same")))
    plan = planned(*outputs)
    picture = random.Random(1).randbytes(plan.space.size)
    text = with_changes(tomlkit.dumps({"outputs": outputs}), [(("scenes",), [captured(plan, picture, "it")])])
    text = with_changes(text, [(("scenes", 0, "looks", 1, "level"), 100), (("scenes", 0, "fade_s"), 2)])
    plan = compile_text(text)
    assert channels(plan, SceneClip(plan.scenes["it"], plan).picture(0)) == channels(plan, picture)
    assert document_of(text)["scenes"][0]["looks"][-1]["strings"] == ["twins/#3"]


def test_a_plain_picture_is_kept_as_a_colour():
    plan = planned(output("a"), output("b"))
    assert captured(plan, RED * 170, "it") == {"name": "it", "colours": ["#ff0000"]}
    assert captured(plan, DARK * 170, "it") == {"name": "it", "colours": ["#000000"]}
    assert captured(plan, RED * 4 + DARK * 166, "it")["looks"] == [{"colours": ["#ff0000"], "strings": ["a"]}]


def test_captured_levels_fit_a_string_that_has_changed():
    levels = packed(RED + GREEN + BLUE)
    assert shown(output(pixels=2), levels=levels) == RED + GREEN
    assert shown(output(pixels=4), levels=levels) == RED + GREEN + BLUE * 2
    assert shown(output(pixels=1, input="rgbw16"), levels=levels, level=50).hex() == "8000000000000000"
    assert shown(output(pixels=1), levels=packed(b"\x10\0\0\x20"), input="rgbw").hex() == "302020"


def test_a_picture_that_does_not_fit_says_so():
    plan = planned(output(pixels=2000))
    with pytest.raises(Refused, match=r"takes 8 KiB, and the settings have room for 4 KiB"):
        captured(plan, random.Random(1).randbytes(plan.space.size), "it", settings_bytes=1004 * 1024)


@pytest.mark.parametrize(
    ("colour", "pixel"),
    [("2700K", "000000ff00"), ("6500K", "00000000ff"), ("3815K", "000000baba"), ("#10203040", "1020304040")],
)
def test_a_temperature_mixes_two_whites_and_their_light_adds_up_to_one(colour, pixel):
    assert shown(output(chip="ws2805", input="rgbww", pixels=1), colours=colour).hex() == pixel


def test_beyond_the_warm_white_the_colours_tint_it():
    red, _, blue, warm, cold = shown(output(chip="ws2805", input="rgbww", pixels=1), colours="2000K")
    assert red > 0 and warm > 0 and blue == cold == 0


@pytest.mark.parametrize(("input_name", "pixel"), [("rgbww", "0102030408"), ("rgbw", "01020308"), ("rgb", "090a0b")])
def test_five_captured_colours_come_back_on_any_input(input_name, pixel):
    plan = planned(output(chip="ws2805", input="rgbww", pixels=1))
    scene = captured(plan, b"\1\2\3\4\x08".ljust(plan.space.size, b"\0"), "it")
    assert shown(output(chip="ws2805", input=input_name, pixels=1), **scene).hex() == pixel
