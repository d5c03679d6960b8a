"""The WS2805: red, green, blue, warm white and cold white."""

import pytest

from node.settings.problems import BadSettings
from tests.node.settings.plan.test_more_chips import latched, planned


@pytest.mark.parametrize(
    ("keys", "channels", "data"),
    [
        ("", "0102030405", "0102030405"),
        ('colour_order = "grbcw"', "0102030405", "0201030504"),
        ('colour_order = "GRBww"', "0102030405", "0201030405"),
        ('colour_order = "RGBCCT"', "0102030405", "0102030405"),
        ('input = "rgbww16"', "01010202030304040505", "0102030405"),
        ('input = "rgbw"', "01020304", "0102030404"),
        ('input = "rgbw"\nwhite_balance = [100, 100, 100, 100, 0]', "01020304", "0102030400"),
        ('input = "rgb"', "030405", "0304050000"),
        ('input = "rgb"\nderive_white = true', "030405", "0001020303"),
        ("white_balance = [100, 100, 100, 50]", "0808080808", "0808080404"),
    ],
)
def test_each_input_reaches_the_five_leds(keys, channels, data):
    assert latched(planned("ws2805", keys), bytes.fromhex(channels)).data.hex() == data


@pytest.mark.parametrize(
    ("keys", "white_ma"),
    [
        ("", 70),
        ("lit_ma = [10, 10, 10, 30, 20]", 80),
        ('lit_ma = [10, 10, 10, 30, 20]\ninput = "rgb"\nderive_white = true', 50),
    ],
)
def test_the_worst_case_counts_both_whites(keys, white_ma):
    assert planned("ws2805", keys).white_ma == pytest.approx(white_ma)


@pytest.mark.parametrize(
    ("chip", "keys", "words"),
    [
        ("ws2814", 'input = "rgbww"', "has one white"),
        ("ws2805", 'colour_order = "GRBW"', "Its own order is RGBWC"),
        ("ws2805", "derive_white = true", "needs RGB input"),
    ],
)
def test_the_wrong_number_of_colours_is_refused(chip, keys, words):
    with pytest.raises(BadSettings, match=words):
        planned(chip, keys)
