from dataclasses import replace

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from outputs.chain import OutOfSpec, latch, pulses
from outputs.chip import Window
from outputs.chips import CHIPS, SINGLE_WIRE_CHIPS
from outputs.drivers.spi import clocks_hz
from outputs.findings import Refusal
from outputs.solver import solve
from tests.support.encoders import build_encoder

FIRST_FIVE = ("gds3828", "3838", "gs8208", "yx1903d", "gds5908")
BOARDS_HZ = (200_000_000, 250_000_000, 400_000_000, 500_000_000)


def on_the_wire(chip, picture, **colour):
    waveform = solve(CHIPS[chip], len(picture) // 3, clocks_hz(500_000_000))
    line = build_encoder(waveform, len(picture) // 3, **colour).encode(picture)
    return latch(CHIPS[chip], pulses(line, waveform.clock_hz))[0]


@settings(max_examples=500)
@given(
    st.sampled_from(list(SINGLE_WIRE_CHIPS)),
    st.floats(2e6, 25e6),
    st.booleans(),
    st.lists(st.binary(min_size=5, max_size=5), min_size=1),
)
def test_any_picture_on_any_accepted_clock_decodes_to_itself(name, clock_hz, fastest, pixels):
    chip, picture = CHIPS[name], b"".join(pixel[: CHIPS[name].colours] for pixel in pixels)
    try:
        waveform = solve(chip, len(pixels), [clock_hz], fastest=fastest, shortest_transfer=96)
    except Refusal:
        reject()
    line = build_encoder(waveform, len(pixels)).encode(picture)
    (frame,) = latch(chip, pulses(line, clock_hz, chip.idle_high))
    assert (frame.header, frame.rgb) == (
        chip.header(),
        b"".join(bytes([level]) * (chip.bits // 8) for level in picture),
    )
    assert len(line) == waveform.transfer_bytes(len(pixels)) >= 96
    assert (len(line) - len(line.lstrip(b"\xff" if chip.idle_high else b"\0"))) * 8e9 / clock_hz > chip.reset_ns


@pytest.mark.parametrize("source_hz", BOARDS_HZ)
@pytest.mark.parametrize("name", FIRST_FIVE)
def test_every_chip_does_1024_pixels_at_30_fps_with_byte_aligned_symbols(name, source_hz):
    waveform = solve(CHIPS[name], 1024, clocks_hz(source_hz), longest_transfer=65532)
    assert waveform.frame_s(1024) < 1 / 30
    assert waveform.width in (4, 8)


@pytest.mark.parametrize("source_hz", BOARDS_HZ)
@pytest.mark.parametrize(("pixels", "datasheet_fps"), [(500, 100), (1000, 50), (2000, 25)])
def test_the_gds5908_at_its_fastest_is_within_8_percent_of_its_refresh_table(pixels, datasheet_fps, source_hz):
    waveform = solve(CHIPS["gds5908"], pixels, clocks_hz(source_hz), fastest=True, longest_transfer=65532)
    assert 1 / waveform.frame_s(pixels) >= 0.92 * datasheet_fps


def test_the_tight_window_is_hit_in_its_middle():
    waveform = solve(CHIPS["gds3828"], 1024, clocks_hz(500_000_000))
    assert (round(waveform.ns(waveform.zero_high)), round(waveform.ns(waveform.one_high)), waveform.width) == (
        300,
        900,
        4,
    )


def test_a_refusal_says_what_would_fit():
    with pytest.raises(Refusal, match=r"3\.333 MHz"):
        solve(CHIPS["gds3828"], 10, [2.4e6])
    with pytest.raises(Refusal, match="at most 5447 pixels"):
        solve(CHIPS["gds3828"], 6000, [1e9 / 300], longest_transfer=65532)
    with pytest.raises(Refusal, match="no clock fits"):
        solve(replace(CHIPS["gds3828"], period_ns=Window(100, 200)), 10, clocks_hz(500_000_000))


def test_colour_order_gamma_and_brightness():
    assert on_the_wire("3838", b"\1\2\3").data == b"\2\1\3"
    assert on_the_wire("3838", b"\1\2\3", order="BRG").data == b"\3\1\2"
    assert on_the_wire("gds3828", bytes([0, 128, 255]), gamma=2.2).data == bytes([0, 56, 255])
    assert on_the_wire("gds3828", bytes([0, 128, 255]), gamma=2.2, brightness=0.25).data == bytes([0, 14, 64])


def test_gds5908_commands():
    assert CHIPS["gds5908"].header().hex() == "ffffff000000212121"
    assert CHIPS["gds5908"].header("din", (25, 20, 2)).hex() == "fffffa0000057f6300"


@pytest.mark.parametrize(
    "waveform",
    [
        [(417, 833)] * 23 + [(417, 300_000)],  # the common three-tick WS2812 symbol
        [(300, 860)] * 23 + [(300, 300_000)],  # too short a period
        [(300, 50_000)] * 23 + [(300, 300_000)],  # a pause that is neither a bit nor a reset
        [(300, 900)] * 24,
        [(300, 900)] * 22 + [(300, 300_000)],
    ],
)
def test_the_chain_model_refuses_what_the_datasheet_does(waveform):
    with pytest.raises(OutOfSpec):
        latch(CHIPS["gds3828"], waveform)
