"""The keys of a scene and its looks."""

import base64
import zlib
from functools import cache
from typing import Annotated, Literal, NamedTuple, get_args

from node.settings.colours import PALETTES, Colour
from node.settings.kinds import Between, Check, Invalid, Kind, Many, Text, Word
from node.settings.output_model import MAX_PIXELS, InputName, Percent
from node.settings.problems import unknown
from node.settings.schema import Schema
from node.settings.show_model import FadeSeconds, ShowName
from node.settings.table import Table, plain_key, setting

MAX_SCENES = 100
MAX_LOOKS = 1024  # of a scene
MAX_NAMED_STRINGS = 256  # of a look
MAX_COLOURS = 16
MAX_LEVELS = 10 * MAX_PIXELS  # the longest string, as rgbww16

CapturedInput = Annotated[Literal[InputName, "dmx"], Word()]
Direction = Literal["forward", "backward", "right", "left", "up", "down", "outward", "inward"]
DIRECTIONS: tuple[str, ...] = get_args(Direction)


class Effect(NamedTuple):
    name: str
    about: str
    uses: list[str]
    colours: list[str]


@cache
def effects() -> dict[str, Effect]:
    """The table in encoder/effects."""
    from outputs import _native

    return {row[0]: Effect(*row) for row in _native.effects()}


def packed(levels: bytes) -> str:
    return base64.b64encode(zlib.compress(levels)).decode()


def unpacked(levels: str, most: int) -> bytes:
    """The first `most` of them."""
    return zlib.decompressobj().decompress(base64.b64decode(levels), most)


class _EffectName(Kind):
    def read(self, written: object, check: Check) -> object:
        if (name := plain_key(str(written)).replace("_", " ")) not in effects():
            raise Invalid(*unknown(written, effects()))
        return name

    def describe(self, schema: Schema) -> Schema:
        return schema | {"enum": list(effects())}


class _Levels(Kind):
    _LONGEST = MAX_LEVELS * 3 // 2  # base64 adds a third, and zlib a little to what it cannot shrink

    def read(self, written: object, check: Check) -> object:
        inflater = zlib.decompressobj()
        try:
            text = "".join(check(written)[: self._LONGEST].split())
            levels = inflater.decompress(base64.b64decode(text, validate=True), MAX_LEVELS + 1)
        except (ValueError, zlib.error):
            levels = b""
        if len(levels) > MAX_LEVELS:
            raise Invalid(f"These are over {MAX_LEVELS} levels, more than a string has.", "Capture the scene again.")
        if not (levels and inflater.eof):
            remedy = "Capture the scene again, or restore a backup. For a brightness, the key is level."
            raise Invalid("These are not captured levels, or they are damaged.", remedy)
        return text

    def describe(self, schema: Schema) -> Schema:
        return schema | {
            "maxLength": self._LONGEST,
            "pattern": "^e[A-Za-z0-9+/=]{11,}$",
            "examples": ["eJz7z8AAAAMAAQA="],
        }


class Look(Table, frozen=True):
    effect: Annotated[str, _EffectName()] = setting("What it shows.", "solid")
    colours: Annotated[tuple[Colour, ...], Many(MAX_COLOURS)] = setting("Its colours. Default: the effect's own.", ())
    palette: Annotated[str, Word(tuple(PALETTES))] | None = setting("Or a ready set of colours.", None)
    speed: Annotated[float, Between(0, 20)] = setting("2 is twice the effect's usual speed, and 0 stands still.", 1)
    size: Annotated[float, Between(0.05, 20)] = setting("2 is twice the effect's usual size.", 1)
    direction: Annotated[Direction, Word()] | None = setting(
        "Where it travels. Default: forward, or on a matrix what suits the effect.", None
    )
    level: Percent = setting("In percent, like a console's fader.", 100)
    strings: Annotated[tuple[Annotated[str, Text(127)], ...], Many(MAX_NAMED_STRINGS)] = setting(
        'The strings or outputs that show it. "porch/left" is output porch\'s string left. Default: all.', ()
    )
    levels: Annotated[str, _Levels()] | None = setting(
        "In place of an effect: a string's captured input levels, by zlib and base64.", None
    )
    input: CapturedInput = setting("The input that those levels were captured from.", "rgb")

    @property
    def is_dmx(self) -> bool:
        return bool(self.levels) and self.input == "dmx"

    @property
    def shown_colours(self) -> tuple[str, ...]:
        return self.colours or (PALETTES[self.palette] if self.palette else tuple(effects()[self.effect].colours))


class _Named(Table, frozen=True):
    name: ShowName = setting("What playlists, the schedule and the web UI call it.")
    fade_s: FadeSeconds | None = setting("How long it takes to fade in. Default: shows.fade_s.", None)


class SceneSettings(Look, _Named, frozen=True):
    looks: Annotated[tuple[Look, ...], Many(MAX_LOOKS)] = setting(
        "Further looks, each on its own strings. A later one wins, and a string with none is dark.", ()
    )

    @property
    def has_own_look(self) -> bool:
        """A scene that only lists looks has none beneath them."""
        return not self.looks or "effect" in self.model_fields_set or any((self.colours, self.palette, self.levels))

    @property
    def all_looks(self) -> tuple[Look, ...]:
        return (self, *self.looks) if self.has_own_look else self.looks
