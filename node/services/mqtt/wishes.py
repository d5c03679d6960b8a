"""Reads a command, whole or not at all."""

import json
import re
from typing import Annotated, Any, NamedTuple

from node.base.errors import UserError
from node.services.mqtt.looks import playable
from node.settings.colours import Colour
from node.settings.kinds import Between, Invalid, Word
from node.settings.model import Settings
from node.settings.problems import unknown
from node.settings.reading import read_value
from node.settings.scene_model import effects
from node.settings.show_model import FadeSeconds, PlayName, folded
from node.settings.table import plain_key

MAX_BYTES = 1024
_KEYS = ("state", "power", "brightness", "colour", "effect", "play", "resume", "transition")
_POWER = {"on": True, "true": True, "1": True, "off": False, "false": False, "0": False}
_Brightness = Annotated[float, Between(0, 100)]
_Level = Annotated[int, Between(0, 255)]
_Effect = Annotated[str, Word(effects)]


class Wish(NamedTuple):
    is_on: bool | None = None
    level: int | None = None
    play: str | None = None
    colour: str | None = None
    effect: str | None = None
    fade_s: float | None = None
    resumes: bool | None = None

    def then(self, later: "Wish") -> "Wish":
        """Both as one, where the later wins."""
        wish = self
        if later.play or later.resumes:
            wish = wish._replace(play=None, colour=None, effect=None, fade_s=None, resumes=None)
        elif later.colour or later.effect:
            wish = wish._replace(play=None, fade_s=None, resumes=None)
        return wish._replace(**{key: value for key, value in later._asdict().items() if value is not None})


def read_wish(key: str, payload: bytes, settings: Settings) -> Wish:
    """The plain value of one key, or with no key a JSON object of several. Raises UserError."""
    if len(payload) > MAX_BYTES:
        raise UserError(f"It is over {MAX_BYTES} bytes. Send less.")
    try:
        text = payload.decode("utf-8-sig").strip()
        command = {key: text} if key else json.loads(text)
    except (ValueError, RecursionError):
        command = None
    if not isinstance(command, dict):
        raise UserError("It is not UTF-8 text." if key else 'It is no JSON object. Send one like {"state": "ON"}.')
    fields: dict[str, Any] = {}
    for spelt, written in command.items():
        try:
            fields |= _read(plain_key(spelt), written, settings)
        except Invalid as invalid:
            raise UserError(f"{spelt[:30]}: {' '.join(invalid.args)}") from None
        except RecursionError:
            raise UserError(f"{spelt[:30]}: It is nested too deeply. Send a plain value.") from None
    wish = Wish(**fields)
    if wish.play and (wish.colour or wish.effect):
        raise UserError("It has both play and a colour or an effect. Send one or the other.")
    if wish.resumes and (wish.play or wish.colour or wish.effect):
        raise UserError("It has both resume and something to show. Send one or the other.")
    return wish if wish.play or wish.colour or wish.effect else wish._replace(fade_s=None)


def _read(key: str, written: object, settings: Settings) -> dict[str, object]:
    match key:
        case "state" | "power" | "resume":
            if (is_on := _POWER.get(str(written).lower())) is None:
                raise Invalid(*unknown(written, ("ON", "OFF")))
            return {"resumes": is_on or None} if key == "resume" else {"is_on": is_on}
        case "brightness":
            return {"level": round(read_value(_Brightness, written))}
        case "colour":
            return {"colour": _colour(written)}
        case "effect":
            return {"effect": read_value(_Effect, plain_key(str(written)).replace("_", " "))}
        case "transition":
            return {"fade_s": read_value(FadeSeconds, written)}
        case "play":
            if not (names := playable(settings)):
                raise Invalid("There is no scene or playlist to play.", "Make one, and list it in any staff.tiles.")
            if not (name := names.get(folded(read_value(PlayName, written)))):
                raise Invalid(*unknown(written, names.values()))
            return {"play": name}
    raise Invalid(*unknown(key, _KEYS))


def _colour(written: object) -> str:
    """Also as Home Assistant's {"r": 255, "g": 160, "b": 64}, or as "255,160,64"."""
    if isinstance(written, dict) and written.keys() == set("rgb"):
        written = [written[each] for each in "rgb"]
    elif isinstance(written, str) and re.fullmatch(r"\d+(\s*,\s*\d+){2}", written):
        written = written.split(",")
    if isinstance(written, list) and len(written) == 3:
        return f"#{bytes(read_value(_Level, each) for each in written).hex()}"
    return str(read_value(Colour, written))
