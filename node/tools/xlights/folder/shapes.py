"""How many strings and nodes each kind of model has. A node is one pixel's channels."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from node.settings.problems import quoted
from node.tools.xlights.folder.elements import Element, Unclear

MAX_STRINGS = 1024
_MOST_CELLS = 1 << 20  # of a custom model's grid, that hold a node


@dataclass(frozen=True)
class Shape:
    strings: Sequence[range]  # the nodes of each, from the model's start
    node_channels: int
    own_starts: bool = True  # whether each string may have its own start channel


def shape_of(model: Element) -> Shape:
    kind = _kind(model)
    if kind == "channel block" or kind.startswith("dmx"):
        return Shape([range(model.whole("NumChannels", "DmxChannelCount", "parm1", lowest=1))], 1, own_starts=False)
    if kind not in _STRINGS:
        remedy = "Add its string to the settings yourself."
        raise Unclear(f"The size of a model of type {quoted(model.text('DisplayAs'))} is not known. {remedy}")
    strings = _STRINGS[kind](model)
    if not all(strings):
        raise Unclear("It has a string with no nodes. Correct its node counts in xLights.")
    channels, has_nodes = _node_channels(model)
    if not has_nodes and kind not in ("arches", "custom"):  # those still have a node for each segment or number
        if len(strings) > 1 and kind in ("cube", "poly line"):
            raise Unclear("Its strings share one node. Give it a String Type of RGB nodes.")
        strings = _equal(len(strings), 1)
    return Shape(strings, channels, kind not in ("cube", "window frame"))


def ports_taken(model: Element) -> int:
    """Each string has the next port, but arches share one. Known even where the rest of its shape is not."""
    kind = _kind(model)
    if kind in ("arches", "candy canes", "window frame", "channel block", "image", "label") or kind.startswith("dmx"):
        return 1
    own = {"custom": "CustomStrings", "poly line": "PolyStrings", "cube": "Strings", "multipoint": "MultiStrings"}
    names = [own[kind]] if kind in own else ["NumStrings", "parm1"]
    return model.whole(*names, default=1, lowest=1, highest=MAX_STRINGS)


def _kind(model: Element) -> str:
    kind = model.text("DisplayAs").lower()
    return "matrix" if re.fullmatch("(horiz |vert )?matrix|tree( .*)?|sphere", kind) else kind


def _node_channels(model: Element) -> tuple[int, bool]:
    """Also whether a string has many nodes, or is lit as one."""
    written = model.text("StringType") or "RGB Nodes"
    kind = written.lower()
    if nodes := re.fullmatch("([rgbw]{3,5}) nodes", kind):
        return len(nodes[1]), True
    if whole := re.fullmatch("([34]) channel [rgbw]+", kind):
        return int(whole[1]), False
    if kind.startswith(("single color", "strobes", "node single color")):
        return 1, kind.startswith("node")
    if kind == "superstring":
        return max(1, sum(name.startswith("superstringcolour") for name in model.attributes)), False
    raise Unclear(f"Its String Type, {quoted(written)}, is not known. Choose one of the RGB or RGBW nodes.")


def _equal(count: int, nodes: int, unused: int = 0) -> list[range]:
    return [range(index * nodes, (index + 1) * nodes - unused) for index in range(count)]


def _line(model: Element) -> list[range]:
    return _equal(ports_taken(model), model.whole("NodesPerString", "parm2"))


def _matrix(model: Element) -> list[range]:
    """Nodes that do not fill a strand are left out, but their channels are skipped all the same."""
    nodes = model.whole("NodesPerString", "parm2", lowest=1)
    strands = max(1, min(nodes, model.whole("StrandsPerString", "parm3", default=1)))
    return _equal(ports_taken(model), nodes, nodes % strands)


def _arches(model: Element) -> list[range]:
    count = 1 if model.text("LayerSizes") else model.whole("NumArches", "parm1", lowest=1, highest=MAX_STRINGS)
    return _equal(count, model.whole("NodesPerArch", "parm2"))


def _canes(model: Element) -> list[range]:
    return _equal(model.whole("NumCanes", "parm1", lowest=1, highest=MAX_STRINGS), model.whole("NodesPerCane", "parm2"))


def _spinner(model: Element) -> list[range]:
    return _equal(ports_taken(model), model.whole("NodesPerArm", "parm2") * model.whole("ArmsPerString", "parm3"))


def _window(model: Element) -> list[range]:
    sides = 2 * model.whole("SideNodes", "parm2")
    return [range(model.whole("TopNodes", "parm1") + sides + model.whole("BottomNodes", "parm3"))]


def _cube(model: Element) -> list[range]:
    nodes = model.whole("CubeWidth", "parm1") * model.whole("CubeHeight", "parm2") * model.whole("CubeDepth", "parm3")
    if nodes % (count := ports_taken(model)):
        raise Unclear(f"Its {nodes} nodes do not divide into {count} strings. Change one of the two in xLights.")
    return _equal(count, nodes // count)


def _poly_line(model: Element) -> list[range]:
    pattern = model.text("DropPattern") or "1"
    if not re.fullmatch(r"(-?[1-9][0-9]{0,3}(,|$) *){1,1000}", pattern):
        raise Unclear(f"Its drop pattern is {quoted(pattern)}. Make it numbers with commas, such as 3,4,5.")
    ends = [0, *accumulate(abs(int(drop)) for drop in re.findall("[0-9]+", pattern))]
    # Older releases keep the segments' sizes after they are switched off.
    if model.text("Seg1") and model.text("IndivSegs") != "0":
        segments = range(1, model.whole("NumPoints", lowest=2, highest=10_000))
        rounds, drops = divmod(sum(model.whole(f"Seg{each}", default=0) for each in segments), len(ends) - 1)
        nodes = rounds * ends[-1] + ends[drops]
    else:
        rounds, rest = divmod(model.whole("NodesPerString", "parm2"), ends[-1])
        nodes = rounds * ends[-1] + min(end for end in ends if end >= rest)  # the last drop is always whole
    return _split(model, nodes, "PolyNode")


def _multipoint(model: Element) -> list[range]:
    if ports_taken(model) > 1:
        raise Unclear("Where its strings begin is not known. Make a model of each string.")
    return [range(model.whole("NumPoints"))]


def _custom(model: Element) -> list[range]:
    packed = model.text("CustomModelCompressed")  # node,row,column;…
    cells = re.finditer(r"(?:^|;) *([0-9]+)" if packed else r"(?<![-0-9])([0-9]+)", packed or model.text("CustomModel"))
    nodes = 0
    for count, cell in enumerate(cells):
        if count >= _MOST_CELLS or len(cell[1]) > 9:
            raise Unclear(f"Its grid has over {_MOST_CELLS} nodes. Split the model.")
        nodes = max(nodes, int(cell[1]))
    # Older releases kept the start nodes under the names that start channels have now.
    return _split(model, nodes, "NodeStart", *([] if model.is_on("Advanced") else ["String"]))


def _split(model: Element, nodes: int, *prefixes: str) -> list[range]:
    """Each string runs from its start node to the next that any string has. Without start nodes they share alike."""
    if (count := ports_taken(model)) == 1:
        return [range(nodes)]
    given = [model.whole(*(f"{prefix}{index + 1}" for prefix in prefixes), default=0) for index in range(count)]
    starts = [node - 1 if node else index * nodes // count for index, node in enumerate(given)]
    bounds = sorted({*starts, nodes})
    if len(bounds) <= count or bounds[0] != 0 or bounds[-1] != nodes:
        raise Unclear(f"Its strings' start nodes must differ, begin with 1 and keep within its {nodes}. Correct them.")
    stops = dict(pairwise(bounds))
    return [range(start, stops[start]) for start in starts]


_STRINGS: dict[str, Callable[[Element], list[range]]] = {
    **dict.fromkeys(("single line", "circle", "star", "icicles", "wreath"), _line),
    **dict.fromkeys(("image", "label"), lambda _: [range(1)]),
    "matrix": _matrix,
    "arches": _arches,
    "candy canes": _canes,
    "spinner": _spinner,
    "window frame": _window,
    "cube": _cube,
    "poly line": _poly_line,
    "multipoint": _multipoint,
    "custom": _custom,
}
