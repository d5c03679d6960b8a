import json
import random
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.base.errors import Refused
from node.cli import main
from node.tools.analyse import sigrok
from node.tools.analyse.capture import read
from node.tools.analyse.report import report
from outputs.chips import CHIPS, SINGLE_WIRE_CHIPS
from tests.support.logic import frame, metadata, sample, session, table, vcd, zipped

CHIP = CHIPS["ws2812b"]
PICTURE = bytes.fromhex("102030 ff0080 00a55a")
FRAME = frame(CHIP, PICTURE)
CHANGES = sample(FRAME * 4)
FILES = {
    "sigrok 1": session(CHANGES, version=1),
    "sigrok 2": session(CHANGES),
    "sigrok, 3 bytes": session(CHANGES, unit=3, mask=1 << 17),
    "VCD": vcd(CHANGES),
    "VCD in fs, as vectors": vcd(CHANGES, "1fs", 1e-15, change="#{}\r\nb{} !\r\n"),
    "Logic 2": table(CHANGES),
    "Logic 2, ISO": table(CHANGES, row="2026-01-02T03:04:0{s:.9f}+00:00,{level},X\n"),
    "Logic 1": table(CHANGES, "Time[s], Channel 0, Channel 1\n", "{s:.15f}, 0, {level}\n"),
    "Logic 1, packed": table(CHANGES, "Time[s], Data[Hex]\n", "{s:.15f}, {level}A\n"),
    "spreadsheet": table(CHANGES, '\ufeffTitle\r\n"Time [s]";a\r\n', '{s:.9f};"{level}"\r\n').replace(b".", b","),
    "UTF-16": table(CHANGES).decode().encode("utf-16"),
}


@pytest.fixture
def analyse(tmp_path, capsys):
    def run(data, *flags, chip="ws2812b"):
        (tmp_path / "capture").write_bytes(data)
        status = main(["analyse", str(tmp_path / "capture"), "--chip", chip, "--json", *map(str, flags)])
        told = json.loads(capsys.readouterr().out)
        assert status == (not told["ok"])
        return told | {"codes": {each["code"]: each["message"] for each in told.get("findings", ())}}

    return run


@pytest.mark.parametrize("name", FILES)
def test_every_format_tells_the_same(analyse, name):
    told = analyse(FILES[name])
    assert (told["ok"], told["frames"], told["pixels"], told["first_frame"]) == (True, 4, 3, PICTURE.hex())
    assert told["sample_rate_hz"] == pytest.approx(24e6, rel=1e-3)
    assert told["fps"] == pytest.approx(1e9 / sum(map(sum, FRAME)), rel=0.01)


@pytest.mark.parametrize("chip", SINGLE_WIRE_CHIPS.values(), ids=SINGLE_WIRE_CHIPS)
def test_the_nodes_own_signal_passes_at_24_mhz(analyse, chip):
    picture = random.Random(1).randbytes(5 * chip.colours)
    told = analyse(session(sample(frame(chip, picture) * 8, idle_high=chip.idle_high)), chip=chip.name)
    assert (told["codes"], told["frames"], told["pixels"], told["header"]) == ({}, 8, 5, chip.header().hex())
    assert bytes.fromhex(told["first_frame"])[:: chip.bits // 8] == picture


def test_cut_frames_count_for_nothing(analyse):
    told = analyse(session(sample([(500, 500), *FRAME[9:], *FRAME, *FRAME[:9], (500, 500)], lead_ns=100)))
    assert (told["ok"], told["frames"], told["cut_frames"], told["timing"][4]["count"]) == (True, 1, 2, 71)


@pytest.mark.parametrize(
    ("pulse", "code", "words"),
    [
        ((480, 800), "out_of_window", "0 high: 1 of"),
        ((300, 20_000), "gaps", "at pixel 2"),
        ((300, 400_000), "partial_pixels", "(31, 41)"),
    ],
)
def test_one_bad_pulse_is_found(analyse, pulse, code, words):
    told = analyse(session(sample([*FRAME, *FRAME[:30], pulse, *FRAME[31:], *FRAME])))
    assert not told["ok"]
    assert words in told["codes"][code]


@pytest.mark.parametrize(
    ("data", "chip", "code", "ok"),
    [
        (session(sample(FRAME * 2, idle_high=True)), "ws2812b", "inverted", False),
        (session(CHANGES), "tm1814", "inverted", False),
        (session(CHANGES), "gds5908", "other_chip", False),
        (session(CHANGES), "gds5908", "bad_header", False),
        (session(sample(FRAME + FRAME[24:])), "ws2812b", "uneven_frames", False),
        (session(sample([*FRAME[:-1], (300, 60_000)] * 3)), "ws2812b", "no_frames", False),
        (session(sample([*[(405, 851)] * 239, (405, 400_000)])), "ws2812b", "too_close", False),
        (session(sample([*FRAME, (90_000, 400_000), *FRAME])), "ws2812b", "rests", True),
        (vcd([*CHANGES[:9], (CHANGES[9][0], "x"), *CHANGES[10:]]), "ws2812b", "unknown_level", True),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_finding_names_the_cause(analyse, data, chip, code, ok):
    told = analyse(data, chip=chip)
    assert (code in told["codes"], told["ok"]) == (True, ok)


@pytest.mark.parametrize("mhz", [4, 6, 8])
def test_a_low_rate_still_counts(analyse, mhz):
    changes = sample(FRAME * 4, mhz * 1e6)
    for data in session(changes, f"{mhz} MHz"), table([(at * 24 // mhz, level) for at, level in changes]):
        told = analyse(data)
        assert (list(told["codes"]), told["frames"], told["first_frame"]) == (["rate_too_low"], 4, PICTURE.hex())


def test_a_rate_that_misses_pulses_counts_only_frames(analyse):
    told = analyse(session(sample(FRAME * 4, 2e6), "2 MHz"))
    assert (list(told["codes"]), told["frames"], told["pixels"]) == (["rate_too_low"], 4, None)
    assert {each["verdict"] for each in told["timing"]} == {"cannot tell"}


def test_flags_supply_the_channel_the_rate_and_the_chip(analyse, tmp_path):
    assert analyse(session(CHANGES, mask=0b1010), "--channel", 3)["channel"] == "D3"
    assert analyse(table(CHANGES, "Sample, a\n", "{at}, {level}\n"), "--sample-rate", "24MHz")["frames"] == 4
    own = 'name = "Mine"\norder = "GRB"\nzero_high_ns = [200, 400]\none_high_ns = [700, 1000]\nreset_us = 50\n'
    (tmp_path / "node.toml").write_text(f"[[chips]]\n{own}period_ns = [1000, 2000]\n")
    assert analyse(session(CHANGES), "--settings", tmp_path / "node.toml", chip="mine")["ok"]
    assert "clocked" in analyse(session(CHANGES), chip="apa102")["errors"][0]["cause"]


BAD = {
    "empty": b"",
    "not a sigrok session": b"\x89PNG\r\n",
    "does not unpack": session(CHANGES)[:-99],
    "no sigrok session": zipped({"meta.json": ""}),
    "logic-1-1 is missing": zipped({"version": "2", "metadata": metadata(), "logic-1-2": "a"}),
    "no samples": session([]),
    "no sample rate": session(CHANGES, rate=""),
    "no pulses": session(CHANGES, mask=0),
    "pulses: D1, D3": session(CHANGES, mask=0b1010),
    "inside its header": vcd(CHANGES)[:70],
    "earlier": vcd(CHANGES)[:-7],
    "line 4, it has fewer columns": table(CHANGES[:3])[:-3],
    "not 0, 1 or X": table(CHANGES, row="{s},3.3,0\n"),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_gets_its_cause(analyse, cause):
    assert cause in analyse(BAD[cause])["errors"][0]["cause"].partition(": ")[2]


def test_a_session_that_is_huge_when_inflated_is_refused(analyse, monkeypatch):
    monkeypatch.setattr(sigrok, "MOST_BYTES", 1000)
    assert "limit" in analyse(session(CHANGES))["errors"][0]["cause"]


def test_names_stay_text_in_the_histogram(analyse, tmp_path):
    analyse(vcd(CHANGES, name="<script>&\x01"), "--svg", tmp_path / "a.svg")
    assert "<script>&\ufffd" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert "overwrite" in analyse(FILES["VCD"], "--svg", tmp_path / "capture")["errors"][0]["cause"]


@pytest.mark.parametrize("name", ["sigrok 1", "VCD", "Logic 2, ISO", "Logic 1, packed", "spreadsheet"])
@given(edits=st.lists(st.tuples(st.integers(0, 600), st.integers(0, 4), st.binary(max_size=4)), max_size=3))
def test_any_damage_gives_a_report_or_a_refusal(tmp_path, name, edits):
    data = bytearray(FILES[name])
    for at, length, instead in edits:
        data[at : at + length] = instead
    (tmp_path / "capture").write_bytes(data)
    try:
        answer = json.dumps(report(read(tmp_path / "capture", CHIP), CHIP, [CHIP]), allow_nan=False)
    except Refused as refused:
        answer = refused.remedy
    assert answer.isprintable()
