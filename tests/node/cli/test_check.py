import json
import subprocess

import pytest

from node.cli import main
from tests.support.process import ASCII_LOCALE, PIXELNODE


@pytest.fixture
def check(tmp_path, capsys):
    def run(keys, *flags):
        (tmp_path / "node.toml").write_text(f'[[outputs]]\nname = "truss"\ndriver = "virtual"\n{keys}')
        return main(["check", str(tmp_path / "node.toml"), *flags]), *capsys.readouterr()

    return run


def test_the_plan_has_the_patch_the_pulses_and_the_current(check):
    status, out, _ = check('chip = "gds3828"\npixels = 1024')
    assert status == 0
    for words in ("3.333 MHz", "0: 300 ns high, margin 50", "1: 900 ns high, margin 50", "33.5 fps", "37.12 A at 5 V"):
        assert words in out
    assert "1021–1024 7 6 1–12 3061–3072" in " ".join(out.split())
    assert "Warning" not in out


@pytest.mark.parametrize("packing", [510, 512])
def test_a_far_universe_has_no_other_numbers_and_only_an_unusual_packing_is_named(check, packing):
    _, out, _ = check(f'chip = "ws2811"\npixels = 9\nsacn_universe = 3000\nchannels_per_universe = {packing}')
    assert "truss truss 1–9 3000 1–27 The settings are valid" in " ".join(out.split())
    assert (f"gamma 2.2, {packing} channels a universe" in out) == (packing == 512)


def test_series_leds_draw_once_a_pixel(check):
    _, out, _ = check('chip = "gs8208"\npixels = 100', "--json")
    assert json.loads(out)["outputs"][0]["worst_case_a"] == 2.05


def test_a_chain_too_long_for_30_fps_or_for_its_chip_is_warned_of(check):
    status, out, _ = check('chip = "yx1903d"\npixels = 1500', "--json")
    assert (status, [warning["code"] for warning in json.loads(out)["warnings"]]) == (0, ["slow_output", "long_chain"])


def test_errors_go_to_stderr_and_into_the_json(check):
    status, out, err = check('chip = "gds3828"\npixels = 0', "--json")
    assert (status, json.loads(out)["errors"][0]["key"]) == (1, "outputs[1].pixels")
    assert "node.toml: outputs[1].pixels: 0 is out of range." in err


def test_a_device_that_the_locale_cannot_spell_is_refused_with_the_remedy(tmp_path):
    path = tmp_path / "node.toml"
    path.write_text('[[outputs]]\nname = "a"\ndriver = "spi"\ndevice = "/dev/tür"\nchip = "3838"\npixels = 1')
    [error] = subprocess.run([PIXELNODE, "check", path], env=ASCII_LOCALE, capture_output=True).stderr.splitlines()
    assert b"outputs[1].device" in error and error.endswith(b"Set LC_ALL=C.UTF-8.")


def test_chips_lists_them_as_text_and_json(capsys):
    assert main(["chips"]) == 0
    assert "gds5908 RGB 200–280 400–560 830–2500 80" in " ".join(capsys.readouterr().out.split())
    assert main(["chips", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["chips"][0]["period_ns"] == [1200, None]


def strings(*starts):
    string = '[[outputs.strings]]\nname = "=s{0}"\npixels = 10\nstart_channel = {1}\n'
    return 'chip = "3838"\n' + "".join(string.format(*each) for each in enumerate(starts))


@pytest.mark.parametrize(
    ("starts", "warnings"),
    [
        ((1, 31, 1, 511), []),
        ((1, 28), ["=s0 of truss and =s1 of truss both read channels 28–30."]),
        ((1, 34), ["No pixel reads channels 31–33."]),
        ((1, 1021), ["No pixel reads channels 31–1020."]),
    ],
)
def test_overlaps_and_gaps_are_warned_of_but_mirrors_and_fresh_universes_are_not(check, starts, warnings):
    assert [each["message"] for each in json.loads(check(strings(*starts), "--json")[1])["warnings"]] == warnings


def test_the_patch_sheet_keeps_names_as_text_and_never_replaces_the_settings(check, tmp_path):
    assert check(strings(499), "--csv", str(tmp_path / "sheet.csv"))[0] == 0
    assert (tmp_path / "sheet.csv").read_text("utf-8-sig").splitlines()[1:] == [
        "truss,'=s0,1,4,1,0,499,510,499,510",
        "truss,'=s0,5,10,2,1,1,18,511,528",
    ]
    assert "is the settings file" in check(strings(1), "--csv", str(tmp_path / "node.toml"))[2]


def test_it_shows_the_nodes_place_in_the_show_and_the_coming_slots(check, monkeypatch):
    monkeypatch.setattr("time.time", lambda: 1_827_966_600)  # Sunday 2027-12-05, 00:30 UTC
    keys = 'chip = "ws2811"\npixels = 10\n[shows]\nfirst_channel = 9001\ntimezone = "UTC"\n'
    keys += '[[schedule]]\nplay = "carol"\nstart = "17:30"\nend = "01:00"\ndays = "sat"\n'
    out = " ".join(check(keys)[1].split())
    assert "plays channels 9001–9030." in out and "Sat 2027-12-04 17:30 01:00 Sun carol 1 Sat 2027-12-11" in out
    assert json.loads(check(keys, "--json")[1])["show"] == {"channels": [[9001, 9030]], "unplaced": []}
    assert "no slot in the coming year" in check(f"{keys}last_day = 2026-01-01")[1]
