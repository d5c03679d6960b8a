import pytest

from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from outputs.chain import latch, pulses

OWN = """
[[chips]]
name = "Mine"
order = "bgr"
zero_high_ns = [450, 550]
one_high_ns = [1900, 2100]
period_ns = [2400, 2600]
reset_us = 50
header = "AA 55"
"""


def planned(chip, keys=""):
    return compile_text(
        f'[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "{chip}"\npixels = 1\ngamma = 1\n{keys}'
    ).outputs[0]


def latched(output, channels):
    line = output.encoder(output.driver).encode(channels)
    return latch(output.chip, pulses(line, output.driver.waveform.clock_hz, output.chip.idle_high))[0]


@pytest.mark.parametrize(
    ("chip", "header", "data"),
    [
        ("ws2811", "", "010203"),
        ("WS2812B", "", "020103"),
        ("ws2814", "", "01020304"),
        ("sk6812rgbw", "", "02010304"),
        ("ucs8903", "", "010102020303"),
        ("ucs8904", "", "0101020203030404"),
        ("tm1814", "1a1a1a1ae5e5e5e5", "04010203"),
        ("tm1914", "ffffff000000", "010203"),
        ("tm1908", "ffffff000000212121", "010203"),
    ],
)
def test_each_chips_framing(chip, header, data):
    output = planned(chip)
    frame = latched(output, b"\1\2\3\4"[: output.channel_count])
    assert (frame.header.hex(), frame.data.hex()) == (header, data)


@pytest.mark.parametrize(("mode", "header"), [("din", "fffffa000005"), ("fdin", "fffff500000a")])
def test_the_tm1914s_modes_are_its_datasheets(mode, header):
    assert latched(planned("tm1914", f'mode = "{mode}"\n[outputs.backup]'), bytes(3)).header.hex() == header


def test_the_tm1814_takes_white_first_and_each_current_again_as_its_complement():
    assert latched(planned("tm1814", "current_ma = [6.5, 7, 22.5, 38]"), bytes(4)).header.hex() == "3f000120c0fffedf"


def test_a_16_bit_chip_keeps_the_dim_levels_that_gamma_would_lose():
    output = compile_text('[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "ucs8903"\npixels = 1').outputs[0]
    assert latched(output, bytes([4, 128, 255])).data.hex() == "00073832ffff"


@pytest.mark.parametrize(
    ("chip", "keys", "idle"),
    [("tm1914", "", 0xFF), ("tm1914", "inverted = true", 0), ("3838", "inverted = true", 0xFF)],
)
def test_the_line_rests_at_the_chips_level_or_its_inverters(chip, keys, idle):
    output = planned(chip, keys)
    line = output.encoder(output.driver).encode(b"abc")
    assert line[0] == line[-1] == idle


def test_a_chip_from_the_users_datasheet():
    output = planned("mine", OWN)
    frame = latched(output, b"\1\2\3")
    assert (frame.header, frame.data) == (b"\xaa\x55", b"\3\2\1")
    assert [round(each) for each in output.driver.pulses] == [500, 2000, 2500]


def test_the_users_chip_wins_over_ours_of_the_same_name():
    assert planned("ws2811", OWN.replace("Mine", "ws2811")).chip.order == "BGR"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (OWN.replace("[450, 550]", "[550, 450]"), "is no range"),
        (OWN.replace("[450, 550]", "[450, 1950]"), "overlaps zero_high_ns"),
        (OWN.replace("[2400, 2600]", "[1000, 1200]"), "no clock fits"),
        (OWN.replace("AA 55", "AA 5"), "bytes in hex"),
        (OWN + "bits = 12", "multiple of 8"),
        (OWN + OWN, "Another chip has this name"),
        ('colour_order = "RGBW"' + OWN, "has 3 colours"),
    ],
)
def test_numbers_that_cannot_work_are_refused(keys, words):
    with pytest.raises(BadSettings, match=words) as bad:
        planned("mine", keys)
    assert len(bad.value.problems) == 1
