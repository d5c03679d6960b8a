"""Props: where their pixels stand, and what effects make of that."""

from typing import get_args

import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

from node.settings.plan import compile_text
from node.settings.plan.geometry.paths import in_unit_box
from node.settings.plan.geometry.shapes import points_of
from node.settings.plan.scenes import renderer_of
from node.settings.problems import BadSettings
from node.settings.shape_model import GRID, Corner, PropSettings, ShapeName, packed_points, unpacked_points


def plan_of(props, *outputs, **more):
    tables = [{"name": f"out {n}", "driver": "virtual", "chip": "ws2812b"} | each for n, each in enumerate(outputs, 1)]
    return compile_text(tomlkit.dumps({"outputs": tables, "props": props, **more}))


def drawn(pixels, columns, rows, **keys):
    """Each pixel's letter in its cell, with a slash between two rows."""
    cells = [["."] * columns for _ in range(rows)]
    for letter, point in enumerate(in_unit_box(points_of(PropSettings(name="p", **keys), pixels)), ord("a")):
        cells[round((point.imag + 0.5) * (rows - 1))][round((point.real + 0.5) * (columns - 1))] = chr(letter)
    return "/".join(map("".join, cells))


MATRIX = {"shape": "matrix", "strand_pixels": 3}


@pytest.mark.parametrize(
    ("keys", "picture"),
    [
        ({"shape": "line", "start": "right"}, "cba"),
        (MATRIX, "abc/fed/g.."),
        (MATRIX | {"start": "bottom right", "wiring": "straight"}, "fed/cba"),
        (MATRIX | {"strands": "columns", "start": "bottom left"}, "cd/be/af"),
        (MATRIX | {"strands_per_string": 3}, "abc/fed/ghi/jkl"),
        (MATRIX | {"wiring": "alternate"}, "acb/dfe"),
        ({"shape": "tree", "degrees": 0, "strand_pixels": 2, "inner_percent": 33, "start": "bottom left"}, ".bc./a..d"),
        ({"shape": "arch", "count": 2, "gap_percent": 50}, ".b..e./a.cd.f"),
        ({"shape": "arch", "sizes": [3, 3]}, "..b../..e../af.dc"),
        ({"shape": "circle", "start": "bottom", "anticlockwise": True}, ".c./d.b/.a."),
        ({"shape": "circle", "sizes": [4, 4], "inside_first": True}, "..e../..a../hd.bf/..c../..g.."),
        ({"shape": "star", "count": 4, "start": "top"}, "..a../.h.b./g...c/.f.d./..e.."),
        ({"shape": "poly line", "corners": [0, 0, 4, 0, 4, 4], "sizes": [2, 2]}, "a.b./...c/..../...d"),
        ({"shape": "window frame", "sizes": [1, 3, 1], "start": "bottom left"}, "cde/b.f/ahg"),
        ({"shape": "window frame", "sizes": [1, 3, 0], "start": "bottom right", "anticlockwise": True}, "edc/f.b/g.a"),
        ({"shape": "icicles", "sizes": [1, 3], "wiring": "alternate"}, "abe/.d./.c."),
        ({"shape": "custom", "points": packed_points([(2, 0), (0, 1), (1, 1)])}, "..a/bc."),
    ],
)
def test_each_shape(keys, picture):
    rows = picture.split("/")
    assert drawn(sum(map(str.isalpha, picture)), len(rows[0]), len(rows), **keys) == picture


@given(
    st.integers(1, 40),
    st.fixed_dictionaries(
        {"shape": st.sampled_from(get_args(ShapeName)), "start": st.sampled_from(get_args(Corner))},
        optional={
            "strand_pixels": st.integers(1, 50),
            "degrees": st.sampled_from([0, 1, 360]),
            "spiral_turns": st.just(2),
            "inner_percent": st.sampled_from([0, 100]),
            "count": st.integers(1, 50),
            "sizes": st.lists(st.integers(0, 9), max_size=4),
            "corners": st.sampled_from([[0, 0, 0, 0], [0, 0, 0, 0, 1, 1, 1, 1]]),
            "points": st.just(packed_points([(0, 0), (5, 5)])),
        },
    ),
)
def test_a_string_of_any_length_has_a_place_for_each_pixel(pixels, keys):
    points = in_unit_box(points_of(PropSettings(name="p", **keys), pixels))
    assert len(points) == pixels
    assert all(max(abs(each.real), abs(each.imag)) < 0.5001 for each in points)


@given(st.lists(st.tuples(*[st.integers(0, GRID - 1)] * 2), min_size=1))
def test_points_come_back_as_they_were_packed(points):
    assert unpacked_points(packed_points(points), len(points)) == points


def test_a_prop_is_sized_then_rotated_then_moved():
    prop = {"name": "p", "x": 10, "y": 20, "width": 4, "rotation": 90}
    assert plan_of([prop], {"pixels": 3, "prop": "p"}).props[0].points() == pytest.approx(
        [10 + 18j, 10 + 20j, 10 + 22j]
    )


@pytest.mark.parametrize(
    ("props", "string", "words"),
    [
        ([{"name": "Tree"}], {"prop": "Tre"}, "Tree"),
        ([], {"prop": "Tree"}, "There is no prop"),
        ([{"name": "a"}, {"name": "a"}], {}, "Prop 1 has this name too"),
        ([{"name": "a", "corners": [1, 2, 3]}], {}, "an x and a y"),
        ([{"name": "a", "points": "eJwDAAAAAAE"}], {}, "damaged"),
        ([{"name": "a", "width": "nan"}], {"prop": "a"}, "out of range"),
    ],
)
def test_a_bad_prop_is_named(props, string, words):
    with pytest.raises(BadSettings, match=words):
        plan_of(props, {"pixels": 3} | string)


def rendered(props, *outputs, time_s=1.0, **look):
    plan = plan_of(props, *outputs, scenes=[{"name": "s", **look}])
    picture = renderer_of(plan.scenes["s"], plan).render(time_s)
    return [picture[run.start : run.stop] for runs in plan.pictures.values() for run in runs]


@pytest.mark.parametrize("effect", ["rainbow", "twinkle", "fire"])
def test_a_prop_across_ports_is_one_picture(effect):
    props = [{"name": "m", "shape": "matrix", "strand_pixels": 8}]
    [whole] = rendered(props, {"pixels": 64, "prop": "m"}, effect=effect)
    halves = [{"name": f"out {start}", "pixels": 32, "prop": "m", "prop_start": start} for start in (33, 1)]
    assert any(whole)
    assert b"".join(reversed(rendered(props, *halves, effect=effect))) == whole


def test_a_sweep_to_the_right_crosses_the_display_in_order():
    look = {"effect": "rainbow", "direction": "right"}
    [whole] = rendered([], {"pixels": 20}, **look)
    props = [{"name": "right", "x": 30, "width": 27, "rotation": 180}, {"name": "left", "width": 27}]
    right, left = rendered(props, {"pixels": 10, "prop": "right"}, {"pixels": 10, "prop": "left"}, **look)
    assert left + b"".join(right[at : at + 3] for at in range(27, -1, -3)) == whole


def test_with_no_direction_an_effect_runs_along_an_arch():
    arch = rendered([{"name": "a", "shape": "arch"}], {"pixels": 30, "prop": "a"}, effect="fire")
    assert arch == rendered([], {"pixels": 30}, effect="fire")


def test_a_look_may_name_a_prop():
    outputs = [{"pixels": 1, "prop": "Tree"}, {"pixels": 1}, {"pixels": 1, "prop": "Tree"}]
    assert list(map(any, rendered([{"name": "Tree"}], *outputs, colours="red", strings="tree"))) == [True, False, True]
