"""Clocked chips, from their settings to the light that a model of the chain makes."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.cli import main
from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from outputs._native import Encoder
from outputs.chip import Kind
from outputs.chips import CHIPS, RAW_CHANNELS
from outputs.pipeline import Framing, Layout, Trim
from tests.support.clocked import CLOCKED_CHIPS, as_shown, levels, light
from tests.support.strip import random_picture


def settings(chip="apa102", keys="", pixels=1, driver="virtual"):
    return f'[[outputs]]\nname = "a"\ndriver = "{driver}"\nchip = "{chip}"\npixels = {pixels}\n{keys}\n'


def planned(*arguments, **keys):
    return compile_text(settings(*arguments, **keys)).outputs[0]


def encoded(output, channels):
    return output.encoder(output.driver).encode(channels)


def test_every_clocked_chip_has_a_model():
    assert [name for name, chip in CHIPS.items() if chip.kind is Kind.CLOCKED] == CLOCKED_CHIPS


@pytest.mark.parametrize("pixels", [1, 16, 17, 33, 300])
@pytest.mark.parametrize("chip", CLOCKED_CHIPS)
def test_the_last_pixel_of_any_chain_latches(chip, pixels):
    output, picture = planned(chip, "gamma = 1", pixels), random_picture(pixels)
    frame = encoded(output, picture)
    assert levels(chip, frame, pixels) == as_shown(chip, picture)
    assert f"{len(frame)} bytes a frame" in output.driver.link


def test_mapping_order_gamma_and_brightness_apply_and_the_brightness_field_stays_full():
    output = planned(keys='reverse = true\nleading_nulls = 1\ncolour_order = "rgb"\nbrightness = 40', pixels=2)
    assert (
        encoded(output, bytes([255, 0, 0, 0, 128, 0])).hex(" ", -4) == "00000000 ff000000 ff001600 ff660000 00000000 00"
    )


def test_the_hd108_keeps_all_16_bits():
    frame = encoded(planned("hd108", 'gamma = 1\ninput = "rgb16"'), bytes.fromhex("0001 1234 ffff"))
    assert frame[16:].hex() == "ffff00011234ffffff"


def test_fine_dimming_gives_a_low_fade_more_steps_and_never_a_step_back():
    def fade(keys):
        ramp = b"".join(bytes([level, 0, 0]) for level in range(256))
        return light("apa102", encoded(planned(keys=keys, pixels=256), ramp), 256)[::3]

    plain, fine = fade(""), fade("fine_dimming = true")
    assert len(set(plain[:64])) == 13 and len(set(fine[:64])) > 55
    assert fine == sorted(fine) and (fine[0], fine[-1]) == (0, 1)


@given(st.lists(st.integers(0, 65535), min_size=3, max_size=3))
def test_fine_dimming_is_within_half_a_step_of_the_light_asked_for(asked):
    output = planned(keys='gamma = 1\ninput = "rgb16"\nfine_dimming = true')
    frame = encoded(output, b"".join(each.to_bytes(2) for each in asked))
    step = max(1, -(-31 * max(asked) // 65535)) / 31 / 255
    assert light("apa102", frame, 1) == pytest.approx([each / 65535 for each in asked], abs=0.501 * step)


@pytest.mark.parametrize(
    ("driver", "keys", "clock_hz", "warnings"),
    [
        ("virtual", "", 500e6 / 126, []),
        ("virtual", "source_clock_hz = 2_000_000", 1e6, []),
        ("virtual", "source_clock_hz = 200_000_000\nclock_hz = 3_333_333", 1e7 / 3, []),
        ("ftdi", 'device = "A"', 3.75e6, []),
        ("ftdi", 'device = "A"\nclock_hz = 100_000', 1e5, []),
        ("ftdi", 'device = "A"\nclock_hz = 20_000_000', 15e6, ["clock_lower"]),
    ],
)
def test_the_clock_is_rounded_down_and_a_large_step_is_told(driver, keys, clock_hz, warnings):
    output = planned(keys=keys, driver=driver)
    assert output.driver.waveform.clock_hz == pytest.approx(clock_hz)
    assert [each.code for each in output.warnings] == warnings


def test_a_slow_chain_is_told_to_raise_its_clock():
    [warning] = planned("ws2801", pixels=2000).warnings
    assert "20.5 fps" in warning.message and "raise clock_hz" in warning.remedy


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        (settings(keys='device = "A"\nclock_hz = 40_000_000', driver="ftdi"), "clock_hz", "fastest clock is 30 MHz"),
        (
            settings(
                keys='device = "/dev/spidev0.0"\nsource_clock_hz = 24_000_000\nclock_hz = 13_000_000', driver="spi"
            ),
            "clock_hz",
            "12_000_000 or less",
        ),
        (settings(keys="clock_hz = 4"), "clock_hz", "100"),
        (
            settings(keys='device = "/dev/ttyACM0"\nprotocol = "pixelnode"', driver="serial"),
            "driver",
            "needs a clock line",
        ),
        (settings("ws2811", "clock_hz = 800_000"), "clock_hz", "no clock pin"),
        (settings("ws2801", "fine_dimming = true"), "fine_dimming", "no brightness field"),
        (settings("hd108", "fine_dimming = true"), "fine_dimming", "16 bits"),
        (settings(keys="fine_dimming = true\ndither = true"), "dither", "adds nothing"),
        (settings(keys='timing = "fastest"'), "timing", "set clock_hz"),
        (settings(keys="inverted = true"), "inverted", "cannot invert"),
        (settings(keys="[outputs.backup]"), "backup", "no backup pin"),
        (settings(keys='input = "rgbw"'), "input", "no white"),
    ],
)
def test_what_cannot_work_is_refused_at_its_key(text, key, words):
    with pytest.raises(BadSettings, match=words) as bad:
        compile_text(text)
    assert [each.path[-1] for each in bad.value.problems] == [key]


def test_check_and_chips_describe_them(tmp_path, capsys):
    (file := tmp_path / "node.toml").write_text(settings(keys="clock_hz = 5_000_000", pixels=100))
    assert main(["check", str(file)]) == main(["chips"]) == 0
    told = capsys.readouterr().out
    assert "5.000 MHz, data and clock, 415 bytes a frame" in told and "takes fine_dimming" in told
    main(["check", str(file), "--json"])
    [output] = json.loads(capsys.readouterr().out)["outputs"]
    assert (output["kind"], output["lines"][0]["clock_hz"], output["worst_case_a"]) == ("clocked", 5_000_000, 6.1)


@pytest.mark.parametrize(("gain", "sent"), [(1, b"\0\1\x80\xff"), (0.01, b"\0\1\x80\xff"), (0, bytes(4))])
def test_raw_channels_are_never_dimmed_but_can_be_zeros(gain, sent):
    encoder = Encoder(Framing.of(RAW_CHANNELS, None), Trim(gains=[gain]), Layout(4), Layout(4))
    assert encoder.encode(b"\0\1\x80\xff") == sent
