"""QLC+'s Virtual Console: what there is to know, a fader for each control, and buttons that light the pixels."""

import textwrap
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement

from node.base.wording import printable
from node.tools.qlcplus.fixtures import Fader

_COLUMNS, _COLUMN_PX, _GAP_PX = 7, 120, 10
_WIDTH_PX = _COLUMNS * (_COLUMN_PX + _GAP_PX) - _GAP_PX
_LINE_PX, _LINE_CHARACTERS = 20, 100
_BUTTON_PX, _FADER_PX = 60, 220


def virtual_console(notes: Sequence[str], buttons: Sequence[str], faders: Sequence[Fader]) -> Element:
    """Each of `buttons` starts the function with its index."""
    console = Element("VirtualConsole")
    frame, top_px = SubElement(console, "Frame", Caption=""), _GAP_PX
    for note in notes:
        height_px = _LINE_PX * (1 + len(textwrap.wrap(note, _LINE_CHARACTERS)))
        SubElement(frame, "Label", Caption=_caption(note)).append(_window(_GAP_PX, top_px, _WIDTH_PX, height_px))
        top_px += height_px
    for index, (name, window) in enumerate(zip(buttons, _grid(len(buttons), top_px, _BUTTON_PX), strict=True)):
        button = SubElement(frame, "Button", Caption=name)
        button.extend((window, Element("Function", ID=str(index))))
        SubElement(button, "Action").text = "Toggle"
    top_px += _height_px(len(buttons), _BUTTON_PX)
    for fader, window in zip(faders, _grid(len(faders), top_px, _FADER_PX), strict=True):
        slider = SubElement(frame, "Slider", Caption=_caption(fader.name), InvertedAppearance="false")
        slider.append(window)
        SubElement(slider, "SliderMode", ValueDisplayStyle="Percentage").text = "Level"
        level = SubElement(slider, "Level", LowLimit="0", HighLimit="255", Value=str(fader.level))
        SubElement(level, "Channel", Fixture=str(fader.fixture)).text = "0"
    height_px = max(1080, top_px + _height_px(len(faders), _FADER_PX))
    SubElement(SubElement(console, "Properties"), "Size", Width="1920", Height=str(height_px))
    return console


def _caption(text: str) -> str:
    """Qt shows a label that looks like HTML as HTML."""
    return printable(text).replace("<", "\N{SINGLE LEFT-POINTING ANGLE QUOTATION MARK}")


def _grid(count: int, top_px: int, height_px: int) -> Iterator[Element]:
    for index in range(count):
        row, column = divmod(index, _COLUMNS)
        left_px = _GAP_PX + column * (_COLUMN_PX + _GAP_PX)
        yield _window(left_px, top_px + row * (height_px + _GAP_PX), _COLUMN_PX, height_px)


def _height_px(count: int, each_px: int) -> int:
    return -(-count // _COLUMNS) * (each_px + _GAP_PX)


def _window(left_px: int, top_px: int, width_px: int, height_px: int) -> Element:
    sides = {"X": left_px, "Y": top_px, "Width": width_px, "Height": height_px}
    return Element("WindowState", {key: str(px) for key, px in sides.items()}, Visible="True")
