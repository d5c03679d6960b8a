"""From the links on one port to an output's strings."""

import re
from collections.abc import Sequence
from typing import Any

from node.settings.output_model import MAX_PIXELS, MAX_STRINGS
from node.settings.problems import quoted
from node.tools.xlights.show.elements import Element, Unclear
from node.tools.xlights.show.inputs import Inputs
from node.tools.xlights.show.networks import Controller
from node.tools.xlights.show.ports import LeftOut, Link
from node.tools.xlights.strings import PortString, string_tables
from outputs.chip import Chip
from outputs.chips import CHIPS

# Names that xLights holds to be the same on the wire as a ws2811, or as an sk6812rgbw.
_LIKE_WS2811 = re.compile(r"|ws281[128x].*|apa10[46]|gs820[26x].*|sk68(13|22)|tm18(0[349]|12|xx)|ucs[12]9(0[39]|12)")
_LIKE_SK6812RGBW = re.compile(r"apa109|sk6818|sm16[78]04|ucs2904")


def stand_in_chip(link: Link) -> Chip | None:
    """The nearest to what the show says. It names a family, and says ws2811 even for RGBW pixels."""
    connection = link.model.connection
    protocol = connection.text("Protocol").lower().removesuffix(" (16)")
    has_white = len(connection.text("colorOrder")) == 4 or (link.model.shape and link.model.shape.node_channels == 4)
    if _LIKE_SK6812RGBW.fullmatch(protocol) or (has_white and _LIKE_WS2811.fullmatch(protocol)):
        return CHIPS["sk6812rgbw"]
    return CHIPS.get(protocol) or (CHIPS["ws2811"] if _LIKE_WS2811.fullmatch(protocol) else None)


def tables_of(
    chain: Sequence[Link], controller: Controller, inputs: Inputs, chip: Chip | None, left_out: list[LeftOut]
) -> list[dict[str, Any]]:
    """The chain up to the first link that cannot be placed. The rest would light the wrong pixels."""
    strings: list[PortString] = []
    colours: list[int] = []
    length, broken_at = 0, None
    for link in chain:
        try:
            string, node_channels = _string(link, controller, inputs, chip)
            if broken_at:
                cause = f"It may be wired after {quoted(broken_at.name)}, so its place is not known."
                raise Unclear(f"{cause} Put that one right first.")
            length += string.leading_nulls + string.nodes * string.grouping + string.trailing_nulls
            if length > MAX_PIXELS or len(strings) == MAX_STRINGS:
                raise Unclear(f"An output has {MAX_PIXELS} pixels and {MAX_STRINGS} strings at most. Use more ports.")
        except Unclear as unclear:
            left_out.append(LeftOut(link.name, f"Port {link.port}: {unclear}"))
            broken_at = broken_at or link
        else:
            strings.append(string)
            colours.append(node_channels)
    return [table | {"input": "rgbw"[:count]} for table, count in zip(string_tables(strings), colours, strict=True)]


def _string(link: Link, controller: Controller, inputs: Inputs, chip: Chip | None) -> tuple[PortString, int]:
    """With the channels of each node."""
    connection, shape = link.model.connection, link.model.shape
    if link.fault or not (link.channels and shape):
        raise Unclear(link.fault)
    if shape.node_channels not in (3, 4):
        raise Unclear("It is not made of RGB or RGBW pixels. Change its String Type, or take it off this port.")
    if not chip:
        cause = f"A node knows no chip for this port's {quoted(connection.text('Protocol'))} pixels."
        raise Unclear(f"{cause} If they have a single data wire, describe them in a settings file and use --onto.")
    if shape.node_channels > chip.colours:
        raise Unclear(f"It is RGBW, on a chain of {chip.name}, which has no white. Give it a port with an RGBW chip.")
    gamma, brightness = _defaults(controller.element)
    string = PortString(
        link.name,
        inputs.start_channel(link.channels),
        len(link.channels) // shape.node_channels,
        colour_order=_colour_order(link, chip),
        gamma=connection.number("gamma", 0.1, 5) or gamma,
        brightness=connection.whole("Brightness", default=brightness, highest=100),
        reverse=connection.is_on("Reverse"),
        grouping=max(1, connection.whole("groupCount", default=1, highest=MAX_PIXELS)),
        zigzag=connection.whole("ZigZag", default=0, highest=MAX_PIXELS),
        leading_nulls=connection.whole("nullNodes", default=0),
        trailing_nulls=connection.whole("endNullNodes", default=0),
    )
    return string, shape.node_channels


def _defaults(controller: Element) -> tuple[float | None, int]:
    """Gamma and brightness. Without "Full xLights Control" the show does not set them."""
    if not controller.is_on("FullxLightsControl"):
        return None, 100
    gamma = controller.number("DefaultGammaUnderFullControl", 0.1, 5) or 1.0
    return gamma, controller.whole("DefaultBrightnessUnderFullControl", default=100, highest=100)


def _colour_order(link: Link, chip: Chip) -> str | None:
    """None leaves it to the chip."""
    order = link.model.connection.text("colorOrder").upper()
    sent = re.search(r"\b[RGBW]{3,4}\b", link.model.element.text("StringType").upper())
    if not order and sent and sent[0] not in ("RGB", "RGBW"):
        order = "RGBW"[: len(sent[0])]  # xLights has put the colours in the chip's order already: pass them through
    if sorted(order) == sorted("RGB") and chip.colours == 4:
        white = chip.order.index("W")
        order = f"{order[:white]}W{order[white:]}"
    if order and sorted(order) != sorted(chip.order):
        raise Unclear(f"Its colour order, {quoted(order)}, does not suit the {chip.name}. Correct one of the two.")
    return order or None
