"""The keys of a prop: its shape, and where it stands in the display."""

import base64
import struct
import zlib
from collections.abc import Iterable
from itertools import accumulate, chain, pairwise
from typing import Annotated, Literal

from node.settings.kinds import Between, Check, Invalid, Kind, Many, Switch, Word
from node.settings.output_model import MAX_PROP_PIXELS, Name, Percent, Pixels, PixelsOrZero
from node.settings.schema import Schema
from node.settings.table import Table, setting

MAX_PROPS = 2048
MAX_CORNERS = 256
MAX_SIZES = 256
MAX_DISTANCE = 1_000_000
GRID = 1 << 16  # packed points are whole numbers below this

ShapeName = Literal[
    "line", "matrix", "tree", "arch", "circle", "star", "poly line", "window frame", "icicles", "custom"
]
Corner = Literal["top left", "top right", "bottom left", "bottom right", "top", "bottom", "left", "right"]
_Position = Annotated[float, Between(-MAX_DISTANCE, MAX_DISTANCE)]
_Length = Annotated[float, Between(0, MAX_DISTANCE)]
_Angle = Annotated[float, Between(-360, 360)]


def packed_points(points: Iterable[tuple[int, int]]) -> str:
    """Each as its step from the one before, as steps repeat and so take little room."""
    steps = [((x - u) % GRID, (y - v) % GRID) for (u, v), (x, y) in pairwise([(0, 0), *points])]
    return base64.b64encode(zlib.compress(struct.pack(f"<{2 * len(steps)}H", *chain(*steps)))).decode()


def unpacked_points(text: str, most: int) -> list[tuple[int, int]]:
    """The first `most` of them."""
    raw = zlib.decompressobj().decompress(base64.b64decode(text), 4 * most)
    steps = struct.unpack(f"<{len(raw) // 2}H", raw)
    return [(x % GRID, y % GRID) for x, y in zip(accumulate(steps[::2]), accumulate(steps[1::2]), strict=True)]


class _Points(Kind):
    _LONGEST = 6 * MAX_PROP_PIXELS

    def read(self, written: object, check: Check) -> object:
        inflater = zlib.decompressobj()
        try:
            text = "".join(check(written)[: self._LONGEST].split())
            raw = inflater.decompress(base64.b64decode(text, validate=True), 4 * MAX_PROP_PIXELS + 1)
        except (ValueError, zlib.error):
            raw = b""
        if not (raw and inflater.eof) or len(raw) % 4:
            remedy = "Import the show again, or restore a backup. For a few points of your own, the key is corners."
            raise Invalid("These are not imported points, or they are damaged.", remedy)
        return text

    def describe(self, schema: Schema) -> Schema:
        return schema | {
            "maxLength": self._LONGEST,
            "pattern": "^e[A-Za-z0-9+/=]{11,}$",
            "examples": [packed_points([(0, 0)])],
        }


class PropSettings(Table, frozen=True):
    name: Name = setting("What its strings call it.")
    shape: Annotated[ShapeName, Word()] = setting("How its pixels lie.", "line")
    x: _Position = setting("How far to the right its centre is, in any unit.", 0)
    y: _Position = setting("How far down its centre is.", 0)
    width: _Length = setting("From its leftmost pixel to its rightmost, before it is rotated.", 100)
    height: _Length = setting("From its highest pixel to its lowest.", 100)
    rotation: _Angle = setting("Clockwise, in degrees.", 0)
    upside_down: Switch = setting("Whether top and bottom change places, before it is rotated.", False)
    start: Annotated[Corner, Word()] = setting("Where its first pixel is.", "top left")
    anticlockwise: Switch = setting("circle, star, window frame: which way its pixels run.", False)
    pixels: Annotated[int, Between(1, MAX_PROP_PIXELS)] | None = setting(
        "How many it has, if some are on another node. Default: those of its strings.", None
    )
    strands: Annotated[Literal["rows", "columns"], Word()] | None = setting(
        "matrix, tree: how its strands lie. Default: rows, or columns on a tree.", None
    )
    strand_pixels: Pixels | None = setting("matrix, tree: pixels in a row or column. Default: a square's.", None)
    wiring: Annotated[Literal["zigzag", "straight", "alternate"], Word()] = setting(
        "Whether every second strand runs back, none does, or each goes out and back by every second pixel.", "zigzag"
    )
    strands_per_string: Pixels | None = setting("After how many strands the zig-zag starts anew. Default: never.", None)
    degrees: Annotated[float, Between(0, 360)] | None = setting(
        "tree, arch: how much of a circle it covers. A flat tree has 0. Default: 360, or 180 for an arch.", None
    )
    turn_degrees: _Angle = setting("tree: how far it is turned about its trunk.", 3)
    spiral_turns: Annotated[float, Between(-200, 200)] = setting("tree: how often each strand winds round it.", 0)
    inner_percent: Percent | None = setting(
        "The size of the innermost layer, or of a tree's top. Default: 50, or 17 for a tree.", None
    )
    count: Annotated[int, Between(1, 1024)] | None = setting(
        "How many arches it has, or points as a star. Default: 1, or 5.", None
    )
    gap_percent: Annotated[float, Between(0, 10_000)] = setting("arch: the gap between two, against one's width.", 0)
    star_ratio: Annotated[float, Between(1, 100)] = setting("star: its outer radius over its inner one.", 2.618)
    inside_first: Switch = setting("Whether its innermost layer is wired first.", False)
    sizes: Annotated[tuple[PixelsOrZero, ...], Many(MAX_SIZES)] = setting(
        "Pixels in each layer as wired, drop of icicles, or part of a poly line; or a frame's top, side and bottom.", ()
    )
    corners: Annotated[tuple[_Position, ...], Many(2 * MAX_CORNERS)] = setting(
        "poly line: x, y, x, y and so on. They are stretched to its width and height.", ()
    )
    points: Annotated[str, _Points()] | None = setting("custom: each pixel's position, packed by an import.", None)
