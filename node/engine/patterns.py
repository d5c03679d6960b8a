"""Test patterns: pure functions from a pixel count and the elapsed seconds to RGB bytes.

Each frame is made by repeating and slicing bytes, so that no Python loop runs per pixel.
"""

from collections.abc import Callable

Pattern = Callable[[int, float], bytes]

_BLACK = b"\x00\x00\x00"
_RED = b"\xff\x00\x00"
_GREEN = b"\x00\xff\x00"
_BLUE = b"\x00\x00\xff"
_WHITE = b"\xff\xff\xff"

# One pixel a frame at 30 fps, so that the walk leaves none out.
_PIXELS_PER_S = 30

# Red to green to blue to red. Every step adds up to 255, so the load on the supply stays even.
_RAMP = range(0, 255, 5)
_WHEEL = b"".join(
    [bytes((255 - up, up, 0)) for up in _RAMP]
    + [bytes((0, 255 - up, up)) for up in _RAMP]
    + [bytes((up, 0, 255 - up)) for up in _RAMP]
)


def _tile(tile: bytes, pixels: int) -> bytes:
    return (tile * (3 * pixels // len(tile) + 1))[: 3 * pixels]


def _steps(elapsed_s: float) -> int:
    # Rounded, because n / 30 * 30 can fall just short of n.
    return round(elapsed_s * _PIXELS_PER_S)


def _solid(colour: bytes) -> Pattern:
    return lambda pixels, elapsed_s: colour * pixels


def _rainbow(pixels: int, elapsed_s: float) -> bytes:
    """The colour wheel, moving away from the first pixel."""
    cut = -3 * _steps(elapsed_s) % len(_WHEEL)
    return _tile(_WHEEL[cut:] + _WHEEL[:cut], pixels)


def _order(pixels: int, elapsed_s: float) -> bytes:
    """One red, two green and three blue pixels, then black: the counts show a wrong colour order."""
    return (_RED + _GREEN * 2 + _BLUE * 3 + _BLACK * pixels)[: 3 * pixels]


def _walk(pixels: int, elapsed_s: float) -> bytes:
    """One white pixel that walks from the first to the last and starts again."""
    if pixels == 0:
        return b""
    lit = _steps(elapsed_s) % pixels
    return _BLACK * lit + _WHITE + _BLACK * (pixels - lit - 1)


def held_walk(pixel: int) -> Pattern:
    """The walk, standing on a pixel. They count from 1."""
    return lambda pixels, elapsed_s: _walk(pixels, (pixel - 1) / _PIXELS_PER_S)


def _ruler(pixels: int, elapsed_s: float) -> bytes:
    """Counting from 1, every 10th pixel green and every 100th red."""
    return _tile((_BLACK * 9 + _GREEN) * 9 + _BLACK * 9 + _RED, pixels)


def blink(pixels: int, elapsed_s: float) -> bytes:
    return (_WHITE if elapsed_s % 1 < 0.5 else _BLACK) * pixels


def number(count: int) -> Pattern:
    """As many pixels as an output's number, every fifth one red."""
    return lambda pixels, elapsed_s: (_tile(_WHITE * 4 + _RED, count) + _BLACK * pixels)[: 3 * pixels]


PATTERNS: dict[str, Pattern] = {
    "rainbow": _rainbow,
    "red": _solid(_RED),
    "green": _solid(_GREEN),
    "blue": _solid(_BLUE),
    "white": _solid(_WHITE),
    "black": _solid(_BLACK),
    "order": _order,
    "walk": _walk,
    "ruler": _ruler,
}


WHITES = ("warm", "cold")  # "white", but on pixels that have two whites only that one


def with_two_whites(frame: bytes, name: str | None) -> bytes:
    """The frame of the pattern `name`, with five channels a pixel."""
    wide = bytearray(len(frame) // 3 * 5)
    for colour, place in enumerate([3 + WHITES.index(name)] if name in WHITES else range(3)):
        wide[place::5] = frame[colour::3]
    return bytes(wide)


def dimmed(pattern: Pattern, level_percent: int) -> Pattern:
    """The same pattern with every channel scaled to a level of 0 to 100 percent."""
    table = bytes((value * level_percent + 50) // 100 for value in range(256))
    return lambda pixels, elapsed_s: pattern(pixels, elapsed_s).translate(table)
