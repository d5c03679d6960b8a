"""A look as a small picture, with no node to show it on."""

import struct
import zlib

from node.settings.plan.canvas import grid
from node.settings.plan.scenes import content_of, look_row
from node.settings.scene_model import Look
from node.settings.show_model import ShowSettings
from outputs._native import Canvas, Renderer


def thumbnail(look: Look, width: int, height: int, frames: int, seconds: float) -> bytes:
    """A PNG of an RGB matrix's frames, each below the one before. With a height of 1, that is position against time."""
    pixels = width * height
    canvas = Canvas(3 * pixels, [([(0, 3 * pixels)], "rgb", *grid(pixels, width), 0)])
    renderer = Renderer(canvas, [look_row(look, ShowSettings())], [content_of(look, 0, pixels)])
    return _png(b"".join(renderer.render(frame * seconds / frames) for frame in range(frames)), width)


def _png(rgb: bytes, width: int) -> bytes:
    rows = [b"\0" + rgb[at : at + 3 * width] for at in range(0, len(rgb), 3 * width)]  # 0: not filtered
    header = struct.pack(">IIBBBBB", width, len(rows), 8, 2, 0, 0, 0)  # 8 bits, RGB
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(b"".join(rows)), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join((len(c) - 4).to_bytes(4) + c + zlib.crc32(c).to_bytes(4) for c in chunks)
