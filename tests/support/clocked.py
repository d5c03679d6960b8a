"""Models of the clocked chips, written apart from the product's table: what a chain makes of the bits it is sent."""

import re
from fractions import Fraction


def light(chip, data, pixels):
    """Each pixel's red, green and blue in a row, as shares of full light. Raises unless all `pixels` latch."""
    bits = f"{int.from_bytes(data):0{8 * len(data)}b}"
    return [share for pixel in _MODELS[chip](bits, pixels) for share in pixel]


def levels(chip, data, pixels):
    """The same, from 0 to 255."""
    return bytes(round(255 * share) for share in light(chip, data, pixels))


def _chain(bits, pixels, start, word, end):
    """The fields of each pixel's word, as numbers."""
    whole = re.fullmatch(f"{start}((?:{word.replace('(', '(?:')}){{{pixels}}}){end}", bits)
    assert whole, "the bits are not a start frame, a word for each pixel, and an end frame"
    return [[int(field, 2) for field in fields] for fields in re.findall(word, whole[1])]


def _apa102(bits, pixels):
    # Each chip passes the data on half a clock late. An SK9822 then shows it after 32 zeros.
    words = _chain(bits, pixels, "0{32,}", "111(.{5})(.{8})(.{8})(.{8})", f"0{{{32 + pixels // 2},}}")
    return [[Fraction(brightness * each, 31 * 255) for each in (r, g, b)] for brightness, b, g, r in words]


def _hd108(bits, pixels):
    words = _chain(bits, pixels, "0{128,}", "1" + "(.{5})" * 3 + "(.{16})" * 3, f"1{{{pixels},}}")
    return [[Fraction(word[colour] * word[3 + colour], 31 * 65535) for colour in range(3)] for word in words]


def _ws2801(bits, pixels):
    return [[Fraction(each, 255) for each in word] for word in _chain(bits, pixels, "", "(.{8})" * 3, "")]


def _lpd8806(bits, pixels):
    # A byte of zeros readies 32 pixels for the next frame.
    words = _chain(bits, pixels, "(?:0{8})*", "1(.{7})" * 3, f"(?:0{{8}}){{{-(-pixels // 32)},}}")
    return [[Fraction(each, 127) for each in (r, g, b)] for g, r, b in words]


def _p9813(bits, pixels):
    words = _chain(bits, pixels, "0{32,}", "11" + "(.{2})" * 3 + "(.{8})" * 3, "0{32,}")
    assert all(word[at] == 3 - (word[3 + at] >> 6) for word in words for at in range(3)), (
        "a pixel's check bits are wrong"
    )
    return [[Fraction(each, 255) for each in (r, g, b)] for *_, b, g, r in words]


_MODELS = {
    **dict.fromkeys(("apa102", "sk9822", "hd107s"), _apa102),
    **{"hd108": _hd108, "ws2801": _ws2801, "lpd8806": _lpd8806, "p9813": _p9813},
}
CLOCKED_CHIPS = list(_MODELS)


def as_shown(chip, picture):
    """What `levels` gives for a picture that is sent with no gamma."""
    return bytes(round(255 * (each >> 1) / 127) for each in picture) if chip == "lpd8806" else picture
