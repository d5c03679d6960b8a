"""Colours as people write them, and the palettes. A colour is input levels, as a console would send them."""

import re
from functools import lru_cache
from typing import Annotated

from node.settings.kinds import Check, Invalid, Text
from node.settings.problems import did_you_mean, quoted
from node.settings.schema import Schema

Levels = tuple[float, ...]  # red, green, blue, white and cold white, each 0 to 1

WARMEST_K, COOLEST_K = 1000, 15_000
PALETTES = {
    "rainbow": ("#ff0000", "#ffb000", "#00ff00", "#00c0ff", "#0000ff", "#d000ff"),
    "warm": ("2000K", "2700K", "3500K"),
    "sunset": ("#ffb030", "#ff5010", "#ff2060", "#5020c0"),
    "fire": ("#c01000", "#ff4800", "#ff9010", "#ffd060"),
    "ocean": ("#0018a0", "#0060ff", "#00c0d0", "#90ffe8"),
    "forest": ("#005018", "#10a020", "#80d010", "#e0d040"),
    "aurora": ("#4010c0", "#0040ff", "#00b0c0", "#40ff90"),
    "ice": ("#2050ff", "#70c0ff", "#ffffff"),
    "pastel": ("#ff90a0", "#ffd880", "#90ffb0", "#90c0ff", "#d098ff"),
    "party": ("#ff0080", "#ff8000", "#00e0ff", "#8000ff"),
    "christmas": ("#ff0000", "#00c020", "#ffb040"),
    "halloween": ("#ff5000", "#7000ff", "#40ff00"),
}

_WHITES = {"warmwhite": "2700K", "neutralwhite": "4000K", "coolwhite": "6500K"}
_FORMS = 'Write one like "#ffa040", "orange" or "2700K".'
_GAMMA = 2.2
_XYZ_TO_RGB = (3.2406, -1.5372, -0.4986), (-0.9689, 1.8758, 0.0415), (0.0557, -0.2040, 1.0570)  # sRGB's


def plain_colour(written: str) -> str:
    """As "#rrggbb", "#rrggbbww" or "2700K". Raises Invalid."""
    word = re.sub(r"[\s_-]", "", written).lower()
    if kelvin := re.fullmatch("([0-9]{1,9})°?k", word):
        if not WARMEST_K <= int(kelvin[1]) <= COOLEST_K:
            raise Invalid(f"{quoted(written)} is out of range.", f"Write {WARMEST_K}K to {COOLEST_K}K.")
        return f"{int(kelvin[1])}K"
    # "255" is more likely a level than #225555.
    if (digits := re.fullmatch("(?:#|0x)?([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})", word)) and not (
        len(word) == 3 and word.isdigit()
    ):
        return "#" + "".join(each * (2 if len(digits[1]) == 3 else 1) for each in digits[1])
    import webcolors

    if word in (names := webcolors.names()):
        return webcolors.name_to_hex(word)
    if word in _WHITES:
        return _WHITES[word]
    is_kelvin = re.fullmatch("[0-9]{4,5}", word) and WARMEST_K <= int(word) <= COOLEST_K
    guess = f"Did you mean {word}K?" if is_kelvin else did_you_mean(word, [*names, *_WHITES])
    raise Invalid(f"{quoted(written)} is not a colour.", f"{guess} {_FORMS}" if guess else _FORMS)


class _Colour(Text):
    def read(self, written: object, check: Check) -> object:
        if not isinstance(written, str):
            raise Invalid(f"{quoted(written)} is not a colour.", f"{_FORMS[:-1]}, in quotes.")
        return plain_colour(str(super().read(written, check)))

    def describe(self, schema: Schema) -> Schema:
        """Any word of a name's length passes for one."""
        forms = "#?([0-9a-fA-F]{3}|[0-9a-fA-F]{6}|[0-9a-fA-F]{8})|[0-9]{4,5} ?[kK]|[a-zA-Z ]{3,24}"
        return super().describe(schema) | {"pattern": f"^({forms})$"}


Colour = Annotated[str, _Colour(32, ("#ffa040", "orange", "2700K"))]


@lru_cache(maxsize=512)
def levels_of(colour: str, *whites_k: int) -> Levels:
    """Of a plain colour, on pixels whose white LEDs have those colour temperatures: none, one, or warm and cold."""
    if colour.endswith("K"):
        light = _of_temperature(int(colour[:-1]), whites_k)
        return tuple(each ** (1 / _GAMMA) for each in (*light, 0.0, 0.0)[:5])
    *colours, white = (each / 255 for each in bytes.fromhex(colour[1:]).ljust(4, b"\0"))
    if not whites_k:
        return (*(min(1.0, each + white) for each in colours), 0.0, 0.0)
    return (*colours, white, white if whites_k[1:] else 0.0)


def _of_temperature(kelvin: int, whites_k: tuple[int, ...]) -> list[float]:
    """The white LEDs give all that they can, and the colours tint them. Each is taken to be as bright as the three."""
    light = _black_body(kelvin)
    if not whites_k:
        return light
    warm_k, cold_k = whites_k[0], whites_k[-1]
    led = _black_body(nearest_k := min(max(kelvin, warm_k), cold_k))
    white = min(wanted / given for wanted, given in zip(light, led, strict=True) if given)
    light = [*(max(0.0, wanted - white * given) for wanted, given in zip(light, led, strict=True)), white]
    *colours, white = (each / max(light) for each in light)
    # Two whites mix nearly evenly by the reciprocals of their temperatures. Their sum stays, and so does the current.
    cold = (1 / warm_k - 1 / nearest_k) / (1 / warm_k - 1 / cold_k) if cold_k > warm_k else 0
    return [*colours, white * (1 - cold), white * cold]


def _black_body(kelvin: int) -> list[float]:
    """Its linear red, green and blue, by Krystek's fit of the Planckian locus in CIE 1960."""
    u = (0.860117757 + 1.54118254e-4 * kelvin + 1.28641212e-7 * kelvin**2) / (
        1 + 8.42420235e-4 * kelvin + 7.08145163e-7 * kelvin**2
    )
    v = (0.317398726 + 4.22806245e-5 * kelvin + 4.20481691e-8 * kelvin**2) / (
        1 - 2.89741816e-5 * kelvin + 1.61456053e-7 * kelvin**2
    )
    x, y, z = 3 * u, 2 * v, 4 - u - 10 * v
    light = [max(0.0, of_x * x + of_y * y + of_z * z) for of_x, of_y, of_z in _XYZ_TO_RGB]
    return [each / max(light) for each in light]


def on_screen(colour: str) -> bytes:
    """Its red, green and blue."""
    return bytes(round(255 * level) for level in levels_of(colour)[:3])
