"""What the show says of one string, and of its port's chip."""

import re

from node.settings.output_model import MAX_PIXELS
from node.settings.problems import quoted
from node.tools.xlights.folder.elements import Element, Unclear
from node.tools.xlights.folder.networks import Controller
from node.tools.xlights.folder.ports import Link
from node.tools.xlights.strings import PortString
from outputs.chip import Chip
from outputs.chips import CHIPS

# Names that xLights holds to be the same on the wire as a ws2811, or as an sk6812rgbw.
_LIKE_WS2811 = re.compile(r"|ws281[128x].*|apa10[46]|gs820[26x].*|sk68(13|22)|tm18(0[349]|12|xx)|ucs[12]9(0[39]|12)")
_LIKE_SK6812RGBW = re.compile(r"apa109|sk6818|sm16[78]04|ucs2904")
_CLOCKED_LIKE = {
    "apa101": "apa102",
    "apa102c": "apa102",
    "ws2803": "ws2801",
    "lpd8803": "lpd8806",
    "lpd8809": "lpd8806",
}


def stand_in_chip(link: Link) -> Chip | None:
    """The nearest to what the show says. It names a family, and says ws2811 even for RGBW pixels."""
    connection = link.model.connection
    protocol = connection.text("Protocol").lower().removesuffix(" (16)")
    if link.model.shape and link.model.shape.node_channels == 5 and _LIKE_WS2811.fullmatch(protocol):
        return CHIPS["ws2805"]
    has_white = len(connection.text("colorOrder")) == 4 or (link.model.shape and link.model.shape.node_channels == 4)
    if _LIKE_SK6812RGBW.fullmatch(protocol) or (has_white and _LIKE_WS2811.fullmatch(protocol)):
        return CHIPS["sk6812rgbw"]
    return CHIPS.get(_CLOCKED_LIKE.get(protocol, protocol)) or (
        CHIPS["ws2811"] if _LIKE_WS2811.fullmatch(protocol) else None
    )


def string_of(link: Link, controller: Controller) -> PortString:
    connection, shape = link.model.connection, link.model.shape
    if link.fault or not (link.channels and shape):
        raise Unclear(link.fault)
    if shape.node_channels not in (3, 4, 5):
        raise Unclear("It is not made of RGB, RGBW or RGBWW pixels. Change its String Type, or take it off this port.")
    sent = controller.channels
    if link.channels.start < sent.start or link.channels.stop > sent.stop:
        raise Unclear("The controller is not sent all of its channels. Give the controller more, or use Auto Size.")
    gamma, brightness = _defaults(controller.element)
    return PortString(
        link.name,
        link.channels.start - sent.start + 1,
        len(link.channels) // shape.node_channels,
        shape.node_channels,
        colour_order=_colour_order(link),
        gamma=connection.number("gamma", 0.1, 5) or gamma,
        brightness=connection.whole("Brightness", default=brightness, highest=100),
        reverse=connection.is_on("Reverse"),
        grouping=max(1, connection.whole("groupCount", default=1, highest=MAX_PIXELS)),
        zigzag=connection.whole("ZigZag", default=0, highest=MAX_PIXELS),
        leading_nulls=connection.whole("nullNodes", default=0),
        trailing_nulls=connection.whole("endNullNodes", default=0),
    )


def _defaults(controller: Element) -> tuple[float | None, int]:
    """Gamma and brightness. Without "Full xLights Control" the show does not set them."""
    if not controller.is_on("FullxLightsControl"):
        return None, 100
    gamma = controller.number("DefaultGammaUnderFullControl", 0.1, 5) or 1.0
    return gamma, controller.whole("DefaultBrightnessUnderFullControl", default=100, highest=100)


def _colour_order(link: Link) -> str | None:
    """None leaves it to the chip."""
    order = link.model.connection.text("colorOrder").upper()
    sent = re.search(r"\b[RGBW]{3,4}\b", link.model.element.text("StringType").upper())
    if not order and sent and sent[0] not in ("RGB", "RGBW"):
        order = "RGBW"[: len(sent[0])]  # xLights has put the colours in the chip's order already: pass them through
    if order and sorted(order) not in (sorted("RGB"), sorted("RGBW")):
        raise Unclear(f"Its colour order, {quoted(order)}, is no order of RGB or RGBW. Correct it.")
    return order or None
