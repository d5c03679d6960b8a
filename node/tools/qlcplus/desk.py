"""QLC+'s Virtual Console: what there is to know, a fader for each control, and buttons that light the pixels."""

import textwrap
from collections.abc import Iterator, Sequence

from node.tools.qlcplus.fixtures import Fader
from node.tools.qlcplus.markup import element, leaf

_COLUMNS, _COLUMN_PX, _GAP_PX = 7, 120, 10
_WIDTH_PX = _COLUMNS * (_COLUMN_PX + _GAP_PX) - _GAP_PX
_LINE_PX, _LINE_CHARACTERS = 20, 100
_BUTTON_PX, _FADER_PX = 60, 220


def virtual_console(notes: Sequence[str], buttons: Sequence[str], faders: Sequence[Fader]) -> str:
    """Each of `buttons` starts the function with its index."""
    widgets, top_px = [], _GAP_PX
    for note in notes:
        height_px = _LINE_PX * (1 + len(textwrap.wrap(note, _LINE_CHARACTERS)))
        widgets.append(element("Label", _window(_GAP_PX, top_px, _WIDTH_PX, height_px), Caption=_caption(note)))
        top_px += height_px
    for index, (name, window) in enumerate(zip(buttons, _grid(len(buttons), top_px, _BUTTON_PX), strict=True)):
        action = element("Function", ID=index), leaf("Action", "Toggle")
        widgets.append(element("Button", window, *action, Caption=name))
    top_px += _height_px(len(buttons), _BUTTON_PX)
    for fader, window in zip(faders, _grid(len(faders), top_px, _FADER_PX), strict=True):
        channel = leaf("Channel", 0, Fixture=fader.fixture)
        level = element("Level", channel, LowLimit=0, HighLimit=255, Value=fader.level)
        mode = leaf("SliderMode", "Level", ValueDisplayStyle="Percentage")
        widgets.append(element("Slider", window, mode, level, Caption=_caption(fader.name), InvertedAppearance="false"))
    size = element("Size", Width=1920, Height=max(1080, top_px + _height_px(len(faders), _FADER_PX)))
    return element("VirtualConsole", element("Frame", *widgets, Caption=""), element("Properties", size))


def _caption(text: str) -> str:
    """Qt shows a label that looks like HTML as HTML."""
    return text.replace("<", "\N{SINGLE LEFT-POINTING ANGLE QUOTATION MARK}")


def _grid(count: int, top_px: int, height_px: int) -> Iterator[str]:
    for index in range(count):
        row, column = divmod(index, _COLUMNS)
        left_px = _GAP_PX + column * (_COLUMN_PX + _GAP_PX)
        yield _window(left_px, top_px + row * (height_px + _GAP_PX), _COLUMN_PX, height_px)


def _height_px(count: int, each_px: int) -> int:
    return -(-count // _COLUMNS) * (each_px + _GAP_PX)


def _window(left_px: int, top_px: int, width_px: int, height_px: int) -> str:
    return element("WindowState", Visible="True", X=left_px, Y=top_px, Width=width_px, Height=height_px)
