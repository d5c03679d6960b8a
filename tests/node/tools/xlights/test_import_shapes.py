"""The shapes of an imported show. Positions here are xLights' own, with y upwards."""

import random
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.settings.document import document_of, with_changes, with_document
from node.settings.plan import compile_text
from node.tools.xlights.feed import Feed
from node.tools.xlights.folder.elements import parse
from node.tools.xlights.folder.models import models_of
from node.tools.xlights.folder.networks import controllers_of
from node.tools.xlights.folder.ports import wire
from node.tools.xlights.folder.settings import Base, settings_for
from node.tools.xlights.patching import Patching
from node.tools.xlights.strings import Port, PortString
from tests.node.tools.xlights.test_import import controller, model, tag


def imported(*models, onto=None):
    networks = tag("Networks", controller("Yard", "DDP", "10.0.0.5", [90_000]))
    controllers = controllers_of(parse(networks.encode(), "Networks", Path("n")))
    found = models_of(parse(tag("xrgb", tag("models", *models)).encode(), "xrgb", Path("m")), controllers)
    base = onto and Base(onto, compile_text(onto))
    return settings_for(controllers[0], wire(controllers, found)[controllers[0]], base)


def standing(kind, *sizes, name="Prop", start=1, port=1, **keys):
    parms = {f"parm{number}": each for number, each in enumerate(sizes, 1)}
    return model(name, start, kind, port, **{"WorldPosX": 0, "WorldPosY": 0} | parms | keys)


def places(text):
    """Of each pixel, port by port."""
    [prop] = compile_text(text).props
    return [prop.points()[at].conjugate() for part in sorted(prop.parts, key=lambda p: p.number) for at in part.pixels]


POLY = {"NumPoints": 3, "PointData": "0,0,0,1,0,0,1,1,0", "ScaleX": 4, "ScaleY": 4}


@pytest.mark.parametrize(
    ("kind", "sizes", "keys", "expected"),
    [
        ("Single Line", (1, 3), {"X2": 4, "Y2": 2, "WorldPosX": 1}, [1, 3 + 1j, 5 + 2j]),
        ("Single Line", (2, 2), {"X2": 3, "Dir": "R"}, [1, 0, 3, 2]),
        ("Horiz Matrix", (1, 4, 2), {"StartSide": "T", "ScaleX": 4, "ScaleY": 2}, [-2 + 1j, 2 + 1j, 2 - 1j, -2 - 1j]),
        ("Vert Matrix", (2, 2, 1), {"Dir": "R", "ScaleX": 2, "ScaleY": 2}, [1 - 1j, 1 + 1j, -1 - 1j, -1 + 1j]),
        (
            "Matrix",
            (1, 4, 2),
            {"NoZig": "true", "RotateZ": 90, "ScaleX": 2, "ScaleY": 2},
            [1 - 1j, 1 + 1j, -1 - 1j, -1 + 1j],
        ),
        ("Matrix", (1, 2, 1), {"RotateY": 180, "ScaleX": 2}, [1, -1]),
        ("Tree Flat", (2, 2, 1), {}, [-2 - 2j, -0.44 + 2j, 2 - 2j, 0.44 + 2j]),
        ("Tree 180", (2, 2, 1), {"TreeRotation": 0}, [-1.67 - 2.94j, -0.28 + 2.94j, 1.67 - 2.94j, 0.28 + 2.94j]),
        ("Arches", (2, 3), {"X2": 8, "Height": 2}, [0, 2 + 4j, 4, 4, 6 + 4j, 8]),
        ("Arches", (1, 3), {"X2": -4}, [0, -2 + 2j, -4]),
        ("Arches", (1, 3), {"X2": 4, "Angle": 30}, [0, 1 + 1.73j, 4]),
        ("Circle", (1, 4), {"StartSide": "B"}, [-2j, -2, 2j, 2]),
        ("Circle", (1, 6, 50), {"LayerSizes": "2,4", "Dir": "R"}, [2j, -2, -2j, 2, 1j, -1j]),
        ("Wreath", (1, 4), {"StartSide": "B"}, [-2j, -2, 2j, 2]),
        ("Wreath", (1, 4), {"StartSide": "T"}, [2j, -2, -2j, 2]),
        ("Star", (1, 4, 4), {"StarStartLocation": "Top Ctr-CCW"}, [2.5j, -2.5, -2.5j, 2.5]),
        ("Window Frame", (1, 2, 1), {"ScaleY": 2}, [-1 - 1j, -1 + 1j, 1j, 1 + 1j, 1 - 1j, -1j]),
        ("Icicles", (1, 3), {"X2": 4, "DropPattern": "2,1", "Height": -0.5}, [0, -2j, 4]),
        ("Poly Line", (1, 4), POLY, [1, 3, 4 + 1j, 4 + 3j]),
        ("Poly Line", (1, 3), POLY | {"Seg1": 1, "Seg2": 2, "Dir": "R"}, [4 + 3j, 4 + 1j, 2]),
        ("Poly Line", (1, 1), POLY | {"NumPoints": 2, "cPointData": "0,0,1,0,1,1,0"}, [2 + 3j]),
        ("Custom", (3, 2), {"CustomModel": ",,1;3,2,", "ScaleY": 2}, [1 + 1j, -1j, -1 - 1j]),
        ("Custom", (3, 1), {"CustomModelCompressed": "1,0,2;3,0,0", "CustomStrings": 3}, [1, 1, -1]),
    ],
)
def test_each_pixel_is_where_the_layout_has_it(kind, sizes, keys, expected):
    assert places(imported(standing(kind, *sizes, **keys)).text) == pytest.approx(expected, abs=0.02)


def test_another_kind_has_a_stand_in_and_an_unclear_layout_costs_only_the_shape():
    canes = standing("Candy Canes", 1, 5, name="Canes", X2=10)
    result = imported(canes, standing("Circle", 1, 5, name="Ring", start=16, port=2, ScaleX="wide"))
    assert [(each["name"], each["shape"]) for each in tomllib.loads(result.text)["props"]] == [("Canes", "line")]
    assert (len(result.outputs), result.left_out) == (2, [])
    assert ["Canes" in result.to_do[-2], "Ring" in result.to_do[-1]] == [True, True]


KINDS = ("Single Line", "Matrix", "Tree", "Arches", "Circle", "Star", "Window Frame", "Icicles", "Poly Line", "Custom")
NAMES = (
    *("X2", "Y2", "ScaleX", "ScaleY", "RotateX", "RotateY", "Height", "Angle", "Shear", "Arc", "Gap", "Hollow"),
    *("LayerSizes", "TreeBottomTopRatio", "TreeType", "starRatio", "PointData", "cPointData", "CustomWidth"),
)
VALUES = ("0", "-1", "90", "0.5", "1e6", "1e-300", "nan", "x", "0,0", "3,9,1", "0,0,0,0,0,0,0", "999999999,1")


@given(st.sampled_from(KINDS), st.dictionaries(st.sampled_from(NAMES), st.sampled_from(VALUES), max_size=6))
def test_no_layout_spoils_the_import(kind, keys):
    result = imported(standing(kind, 1, 6, 2, **{"CustomModel": "1,2", **POLY} | keys))
    assert (len(result.outputs), result.left_out) == (1, [])


def test_25000_scattered_pixels_fit_the_settings():
    spot = random.Random(1).randrange
    cells = ";".join(f"{node},{spot(1000)},{spot(1000)}" for node in range(1, 25_001))
    text = imported(standing("Custom", 1000, 1000, CustomModelCompressed=cells, CustomStrings=25)).text
    assert len(text) < 150_000


TREE = standing("Tree 360", 2, 10, 2, name="Tree")


def test_a_shorter_string_and_new_names_leave_the_other_pixels_in_place():
    text = imported(TREE).text
    first = ("outputs", 0, "strings", 0)
    changed = with_changes(text, [((*first, "pixels"), 8), ((*first, "name"), "a"), (("outputs", 0, "name"), "b")])
    assert places(changed) == places(text)[:8] + places(text)[10:]


def test_a_new_import_moves_its_props_and_drops_those_that_are_gone():
    text = imported(TREE, standing("Star", 1, 5, name="Star", start=61, port=2)).text
    again = imported(standing("Tree 360", 2, 10, 2, name="Tree", WorldPosX=50), onto=text).text
    assert [(each["name"], round(each["x"])) for each in tomllib.loads(again)["props"]] == [("Tree", 50)]


@pytest.mark.parametrize(
    ("names", "starts"),
    [(("Tree-str-1", "Tree-str-2"), [1, 11]), (("Tree-str-2", "Tree-str-1"), [11, 1]), (("Fir 1", "Fir 2"), [1, 11])],
)
def test_an_upload_keeps_the_props(names, starts):
    text = imported(TREE).text
    document, plan = document_of(text), compile_text(text)
    patching = Patching(Feed("ddp"), document, plan)
    for number, (name, output) in enumerate(zip(names, plan.outputs, strict=True)):
        port = Port.of(number + 1, output, document)
        patching.add(port, port.fit(PortString(name, 1 + 30 * number, 10), ()))
    patching.write()
    strings = [each.strings[0].settings for each in compile_text(with_document(text, document)).outputs]
    assert [(each.prop, each.prop_start) for each in strings] == [("Tree", each) for each in starts]
