"""A Raspberry Pi's config.txt, read as its firmware reads it."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from outputs.board.models import Board

MAX_INCLUDES = 16
_MODEL = re.compile(r"(pi|cm)\d\w*\+?")
# A board of ours stands for several models, and only some of those obey these.
_SUB_MODELS = {"pi3": ("pi3+", "cm3", "cm3+", "pi2"), "pi4": ("pi400", "cm4", "cm4s"), "pi5": ("pi500", "cm5")}


class Setting(NamedTuple):
    key: str
    value: str
    condition: str  # the sections that it depends on, where we cannot judge them, as with [cm4] or [gpio4=1]


def settings(config: str, pi: Board, included: Callable[[str], str]) -> list[Setting]:
    """Those that may apply to this board, in order. `included` gives the text of a file that an include names."""
    sub_models = [each for name in pi.filters for each in _SUB_MODELS.get(name, ())]
    found, model, others = [], "", ""
    for line in _lines(config, included):
        if section := re.match(r"\[(.*?)\]", line.lower()):
            # A model replaces the model before it. Other kinds of section add up, until [all].
            if section[1] == "all":
                model = others = ""
            elif section[1] == "none" or _MODEL.fullmatch(section[1]):
                others += "[none]" * (model == "none")
                model = "" if section[1] in pi.filters else section[1]
            else:
                others = others[-98:] + section[0]
        elif (not model or model in sub_models) and (setting := re.match(r"(\w+)=([^\s#]*)", line)):
            found.append(Setting(setting[1], setting[2], model + others))
    return found


def numbers(found: list[Setting]) -> dict[str, int]:
    return {key: int(value) for key, value, _ in found if re.fullmatch(r"[0-9]{1,4}", value)}


def _lines(config: str, included: Callable[[str], str]) -> Iterator[str]:
    waiting, includes = config.split("\n")[::-1], 0
    while waiting:
        line = waiting.pop().strip(" \t\r")
        if not (include := re.match(r"include[ \t]+([\w./+-]+)", line)):
            yield line
        elif (includes := includes + 1) <= MAX_INCLUDES:
            waiting += included(include[1]).split("\n")[::-1]
