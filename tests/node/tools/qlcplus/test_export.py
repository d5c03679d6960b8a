"""What `pixelnode export qlcplus` writes. The system tests open it in QLC+."""

import pytest

from node.cli import main
from tests.support.qlcplus import Exported

OUTPUT = '[[outputs]]\nname = "wall"\ndriver = "virtual"\nchip = "ws2812b"\npixels = 400\n'
FULL = "[inputs]\nchannels_per_universe = 512\n"


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(settings, *flags):
        (tmp_path / "node.toml").write_text(settings)
        status = main(["export", "qlcplus", "node.toml", "--address", "10.0.0.9", *flags])
        return None if status else Exported((tmp_path / "node.qxw").read_bytes())

    return run


def patch(exported):
    return [(each["Model"], each["Universe"], each["Address"], each["Channels"]) for each in exported.fixtures]


def test_panels_end_with_their_universe_and_the_group_has_whole_rows(export):
    exported = export(OUTPUT + "zigzag = 40\n")
    assert patch(exported) == [("RGBPanel", 0, 0, 510), ("RGBPanel", 1, 0, 510), ("RGBPanel", 2, 0, 180)]
    assert [(each["outputIP"], each["outputUni"]) for each in exported.outputs] == [
        ("10.0.0.9", each) for each in "012"
    ]
    assert exported.size("wall") == (40, 10) and len(exported.groups["wall"].findall("Head")) == 400


def test_a_pixel_in_two_universes_is_warned_of_unless_qlcplus_can_draw_it(export, capsys):
    assert len(export(FULL + OUTPUT).groups["wall"].findall("Head")) == 398
    assert "lie in two universes: 171, 342" in capsys.readouterr().out
    assert len(export(FULL + OUTPUT, "--for-version", "4.14.1", "--force").groups["wall"].findall("Head")) == 400
    assert "Warning" not in capsys.readouterr().out


def output(name, keys, chip="ws2812b", pixels=200):
    return f'[[outputs]]\nname = "{name}"\ndriver = "virtual"\nchip = "{chip}"\npixels = {pixels}\n{keys}\n'


def test_each_universe_has_its_own_number_and_packing_by_the_protocol_that_reaches_all(export, capsys):
    white = output("white", "sacn_universe = 100\nchannels_per_universe = 512", "sk6812rgbw")
    exported = export(output("far", "sacn_universe = 5000") + white + output("near", "start_channel = 4", pixels=9))
    assert [each["universe"] for each in exported.outputs] == ["1", "100", "101", "5000", "5001"]
    assert [each[1:] for each in patch(exported)] == [(3, 0, 510), (4, 0, 90), (1, 0, 512), (2, 0, 288), (0, 3, 27)]
    assert "cannot reach" not in capsys.readouterr().out


def test_a_string_that_runs_on_into_the_first_universe_stays_in_its_order(export):
    exported = export(
        FULL + "[inputs.artnet]\nfirst_universe = 10\n" + output("a", "artnet_universe = 9"), "--for-version", "5"
    )
    assert [each["outputUni"] for each in exported.outputs] == ["9", "10"]
    assert patch(exported) == [("RGBPanel", 0, 0, 513), ("RGBPanel", 1, 1, 87)]


@pytest.mark.parametrize(
    ("near", "flags", "told"),
    [
        (
            "start_channel = 1",
            ("--protocol", "artnet"),
            "output far, the master dimmer. Export again with --protocol sacn",
        ),
        ("artnet_universe = 9000", (), "output near. On the node, give each its start as sacn_universe"),
    ],
)
def test_what_the_protocol_cannot_reach_is_left_out_and_named(export, capsys, near, flags, told):
    settings = "dimmer.sacn_universe = 4000\n" + output("far", "sacn_universe = 3000") + output("near", near)
    exported = export(settings, *flags)
    assert told in capsys.readouterr().out and any(told in each for each in exported.notes)
    assert list(exported.groups) == ["near" if flags else "far"]


def test_names_stay_text(export):
    assert "<a> & ü" in export(OUTPUT.replace("wall", "<a> & ü")).groups


def test_sacn_is_taken_when_art_net_is_off(export):
    assert export("[inputs.artnet]\nenabled = false\n" + OUTPUT).outputs[0]["Plugin"] == "E1.31"


@pytest.mark.parametrize(
    ("settings", "flags", "cause"),
    [
        ("[inputs.artnet]\nenabled = false\n[inputs.sacn]\nenabled = false\n", (), "QLC+ sends no DDP"),
        ("[inputs]\nchannels_per_universe = 3\n", (), "a workspace takes 128"),
        (output("far", "sacn_universe = 3000"), ("--protocol", "artnet"), "Art-Net reaches none of the outputs"),
        ("", ("--to", "node.toml", "--force"), "is the settings file"),
        ("", ("--to", "nowhere/node.qxw"), "Cannot write"),
    ],
)
def test_what_cannot_work_is_refused(export, capsys, settings, flags, cause):
    assert export(settings + OUTPUT, *flags) is None
    assert cause in capsys.readouterr().err


def test_a_workspace_that_may_hold_a_show_is_not_replaced(export, tmp_path):
    (tmp_path / "node.qxw").write_text("my show")
    assert export(OUTPUT) is None and (tmp_path / "node.qxw").read_text() == "my show"


def test_a_five_colour_pixel_is_an_rgb_panel_and_two_dimmers(export):
    exported = export(output("cove", "", chip="ws2805", pixels=103))
    assert len(exported.groups["cove"].findall("Head")) == 103
    assert sorted(patch(exported), key=lambda each: each[1:])[-4:] == [
        *(("RGBPanel", 0, 505, 3), ("Generic", 0, 508, 2)),
        *(("RGBPanel", 1, 0, 3), ("Generic", 1, 3, 2)),
    ]
