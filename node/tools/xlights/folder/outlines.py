"""Each kind of model as the keys of a prop, with its box in the layout."""

import math
import re
from collections.abc import Callable

from node.settings.document import Document
from node.settings.plan.geometry.paths import Point, bounds
from node.settings.plan.geometry.shapes import TREE_HEIGHT, points_of
from node.settings.shape_model import MAX_SIZES, PropSettings
from node.tools.xlights.folder.drawn import custom, poly_line
from node.tools.xlights.folder.elements import Element
from node.tools.xlights.folder.placing import Placing, between_ends, boxed, figure, placed
from node.tools.xlights.folder.shapes import ports_taken


def outline_of(model: Element, pixels: int) -> tuple[Document, bool]:
    """Also whether that is its real shape, and not a stand-in. Raises Unclear or ValidationError."""
    kind = re.sub(r"^(horiz|vert) |(?<=^tree) .*", "", model.text("DisplayAs").lower())
    if kind in _OUTLINES:
        return _OUTLINES[kind](model, pixels), True
    if model.text("X2"):
        return _line(model, pixels), False
    keys = {"shape": "matrix"}
    return placed(keys, points := _points(keys, pixels), boxed(model).within(-bounds(points)[0])), False


def _points(keys: Document, pixels: int) -> list[Point]:
    return points_of(PropSettings(name="model", **keys), pixels)


def _from_right(model: Element) -> bool:
    return model.text("Dir").upper() == "R"


def _side(model: Element) -> Document:
    return {"start": "right"} if _from_right(model) else {}


def _corner(model: Element) -> str:
    return (
        f"{'top' if model.text('StartSide').upper() == 'T' else 'bottom'} {'right' if _from_right(model) else 'left'}"
    )


def _sizes(text: str) -> list[int]:
    return [size for each in re.findall("[0-9]{1,9}", text[: 10 * MAX_SIZES]) if (size := int(each))]


def _line(model: Element, pixels: int) -> Document:
    keys = {"shape": "line", **_side(model)}
    return placed(keys, _points(keys, pixels), between_ends(model).within(int(_from_right(model))))


def _strands(model: Element, pixels: int, is_upright: bool) -> tuple[Document, int, int]:
    """Also its columns and rows."""
    strings = ports_taken(model)
    each = max(1, min(pixels // strings, model.whole("StrandsPerString", "parm3", default=1)))
    length = max(1, pixels // (strings * each))
    keys: Document = {"start": _corner(model), "strands": "columns" if is_upright else "rows", "strand_pixels": length}
    if model.is_on("AlternateNodes"):
        keys["wiring"] = "alternate"
    elif model.is_on("NoZig") or each == 1:
        keys["wiring"] = "straight"
    elif each % 2 and strings > 1:
        keys["strands_per_string"] = each
    return (keys, strings * each, length) if is_upright else (keys, length, strings * each)


def _matrix(model: Element, pixels: int) -> Document:
    is_upright = model.text("DisplayAs").lower().startswith("vert") or model.is_on("Vertical")
    keys, columns, rows = _strands(model, pixels, is_upright)
    corners = [0j, complex(columns - 1, rows - 1)]
    return placed({"shape": "matrix", **keys}, corners, boxed(model).within(-corners[1] / 2))


def _tree(model: Element, pixels: int) -> Document:
    keys, columns, rows = _strands(model, pixels, model.text("StrandDir").lower() != "horizontal")
    style = model.text("DisplayAs").lower().removeprefix("tree").strip()  # newer files have attributes for it
    style = style or ("", "flat", "ribbon")[model.whole("TreeType", default=0, highest=2)]
    keys, placing = {"shape": "tree", **keys}, boxed(model)
    if foot := {"flat": 4, "ribbon": 5}.get(style):
        keys |= {"degrees": 0, "inner_percent": round(90 / foot)}
        return placed(
            keys, _points(keys, pixels), placing.within(0, complex(columns * foot / 2, 2 * rows / TREE_HEIGHT))
        )
    ratio = figure(model, "TreeBottomTopRatio", 6) or 1
    own = {
        "degrees": (*_sizes(style), figure(model, "TreeDegrees", 360))[0],
        "inner_percent": round(100 / max(abs(ratio), 1 / abs(ratio))),
        "turn_degrees": figure(model, "TreeRotation", 3),
        "spiral_turns": figure(model, "TreeSpiralRotations"),
    }
    keys |= {key: each for (key, each), usual in zip(own.items(), (360, 17, 3, 0), strict=True) if each != usual}
    radius = 3 * rows / TREE_HEIGHT
    scale = complex(radius * max(1, 1 / abs(ratio)), radius)
    if ratio < -1 or 0 < ratio < 1:  # it is widest at the top
        end, side = keys["start"].split()
        keys["start"], scale = f"{'top' if end == 'bottom' else 'bottom'} {side}", scale.conjugate()
    return placed(keys, _points(keys, pixels), placing.within(0, scale))


def _layered(layers: list[int], inner_percent: float, inside_first: bool) -> Document:
    """`layers` are from the inside out."""
    if len(layers) < 2:
        return {}
    keys = {"sizes": layers if inside_first else layers[::-1], "inner_percent": round(inner_percent)}
    return keys | ({"inside_first": True} if inside_first else {})


def _arches(model: Element, pixels: int) -> Document:
    layers, degrees = _sizes(model.text("LayerSizes")), figure(model, "Arc", 180)
    count = 1 if layers else model.whole("NumArches", "parm1", lowest=1)
    keys = {"shape": "arch", **_side(model), **({"degrees": degrees} if degrees != 180 else {})}
    keys |= _layered(layers, figure(model, "Hollow", 70), model.text("StartSide").upper() == "T")
    if len(layers) > 1 and model.text("ZigZag") and not model.is_on("ZigZag"):
        keys["wiring"] = "straight"
    if count > 1:
        lights = pixels / count * max(1, model.whole("LightsPerNode", "parm3", default=1))
        gap = round(50 * figure(model, "Gap") / lights, 1)
        keys |= {"count": count} | ({"gap_percent": gap} if gap else {})
    centre, size = bounds(points := _points(keys, pixels))
    # It stands on the line between its ends, and may lean.
    scale, lean = 1 / (size.real or 1), math.radians(figure(model, "Angle", figure(model, "ArchesSkew")))
    ends = between_ends(model)
    down = (ends.down * math.cos(lean) + ends.right * math.sin(lean)) * scale * figure(model, "Height", 1)
    foot = complex(centre.real, centre.imag + size.imag / 2)
    return placed(keys, points, Placing(ends(0.5), ends.right * scale, down).within(-foot))


def _circle(model: Element, pixels: int) -> Document:
    inside_first = model.is_on("InsideOut")
    layers = _sizes(model.text("LayerSizes")) or _sizes(model.text("circleSizes"))[:: 1 if inside_first else -1]
    keys: Document = {"shape": "circle", "start": "bottom" if model.text("StartSide").upper() == "B" else "top"}
    keys |= {"anticlockwise": True} if _from_right(model) else {}
    keys |= _layered(layers, model.whole("centerPercent", "parm3", default=50, highest=100), inside_first)
    radius = (max(layers) if len(layers) > 1 else pixels) / 2
    return placed(keys, _points(keys, pixels), boxed(model).within(0, radius * (1 + 1j)))


def _wreath(model: Element, pixels: int) -> Document:
    is_low = model.text("StartSide").upper() != "T"
    keys: Document = {"shape": "circle", "start": "bottom" if is_low else "top"}
    keys |= {"anticlockwise": True} if _from_right(model) == is_low else {}
    return placed(keys, _points(keys, pixels), boxed(model).within(0, pixels // 2 * (1 + 1j)))


def _star(model: Element, pixels: int) -> Document:
    is_low = model.text("StartSide").upper() != "T"
    older = f"{'bottom ctr' if is_low else 'top'}-{'ccw' if _from_right(model) == is_low else 'cw'}"
    start = model.text("StarStartLocation").lower() or older
    starts = {"top": "top", "bottom ctr": "bottom", "left": "bottom left", "": "bottom right"}
    keys: Document = {"shape": "star", "start": next(ours for word, ours in starts.items() if word in start)}
    keys |= {"anticlockwise": True} if "ccw" in start else {}
    keys |= {"count": count} if (count := max(2, model.whole("StarPoints", "parm3", default=5))) != 5 else {}
    keys |= {"star_ratio": max(1, ratio)} if (ratio := round(figure(model, "starRatio", 2.618), 3)) != 2.618 else {}
    layers = _sizes(model.text("LayerSizes")) or sorted(_sizes(model.text("starSizes")))
    layers = layers if len(layers) > 1 else [pixels]
    inner = figure(model, "starCenterPercent", -1)
    keys |= _layered(layers, inner if inner >= 0 else 100 / len(layers), "inside" in start)
    # An inner layer counts as larger, by its distance from the outermost.
    across = 1 + max(int(size * (2 - number / len(layers))) for number, size in enumerate(layers, 1))
    return placed(keys, _points(keys, pixels), boxed(model).within(0, across / 2 * (1 + 1j)))


def _window_frame(model: Element, pixels: int) -> Document:
    top, side, bottom = (model.whole(f"{each}Nodes", f"parm{n}") for n, each in enumerate(("Top", "Side", "Bottom"), 1))
    keys: Document = {"shape": "window frame", "start": _corner(model), "sizes": [top, side, bottom]}
    keys |= {} if model.text("Rotation").lower() in ("", "cw", "clockwise") else {"anticlockwise": True}
    size = complex(max(top, bottom) + 1, max(1, side - 1))
    return placed(keys, _points(keys, pixels), boxed(model).within(-size / 2, size))


def _icicles(model: Element, pixels: int) -> Document:
    keys = {"shape": "icicles", **_side(model), "sizes": _sizes(model.text("DropPattern")) or [3, 4, 5, 4]}
    keys |= {"wiring": "alternate"} if model.is_on("AlternateNodes") else {}
    step = 1 / (bounds(points := _points(keys, pixels))[1].real or 1)
    ends = between_ends(model)
    down = -(ends.down - ends.right * figure(model, "Shear")) * step * figure(model, "Height", -0.5)
    return placed(keys, points, Placing(ends(int(_from_right(model))), ends.right * step, down))


_OUTLINES: dict[str, Callable[[Element, int], Document]] = {
    "single line": _line,
    "matrix": _matrix,
    "tree": _tree,
    "arches": _arches,
    "circle": _circle,
    "wreath": _wreath,
    "star": _star,
    "window frame": _window_frame,
    "icicles": _icicles,
    "poly line": poly_line,
    "custom": custom,
}
