"""The routes that tell an editor which effects there are, and what they look like."""

import asyncio
from typing import Annotated

from aiohttp import web

from node.base.answer import Answer
from node.base.errors import Refused
from node.services.web.routes import Call, route
from node.settings.colours import PALETTES, on_screen
from node.settings.kinds import Between
from node.settings.reading import read_body
from node.settings.scene_model import DIRECTIONS, Look, effects
from node.settings.table import plain_key, setting

PNG = "image/png"
MOST_PIXELS = 32_768  # of a picture, which then takes a few milliseconds


class ListedPalette(Answer, frozen=True):
    name: str
    colours: list[str]  # as the settings write them
    swatches: list[str]  # the same as #rrggbb, for a screen


class ListedEffect(ListedPalette, frozen=True):
    about: str
    uses: list[str]  # of colours (or a palette), speed, size and direction


class Effects(Answer, frozen=True):
    effects: list[ListedEffect]
    palettes: list[ListedPalette]
    directions: list[str]


class Picture(Look, frozen=True):
    width: Annotated[int, Between(1, 512)] = setting("In pixels.", 60)
    height: Annotated[int, Between(1, 128)] = setting("More than 1 makes a matrix.", 1)
    frames: Annotated[int, Between(1, 512)] = setting("How many there are, each below the one before.", 60)
    seconds: Annotated[float, Between(0.01, 3600)] = setting("The time that they span.", 6)


def _swatches(colours: list[str]) -> list[str]:
    return ["#" + on_screen(each).hex() for each in colours]


@route("GET", "/api/v1/effects", gives=Effects)
async def list_effects(call: Call) -> Effects:
    """The effects with their default colours, the palettes and the directions that a scene may have."""
    return Effects(
        effects=[ListedEffect(**each._asdict(), swatches=_swatches(each.colours)) for each in effects().values()],
        palettes=[
            ListedPalette(name=name, colours=[*each], swatches=_swatches([*each])) for name, each in PALETTES.items()
        ],
        directions=list(DIRECTIONS),
    )


@route("GET", "/api/v1/effects/picture.png", gives=PNG)
async def effect_picture(call: Call) -> object:
    """A look on a string, with time running down: ?effect=comet&colours=red,ffa040. The query takes a look's keys,
    and width (60), height (1; more makes a matrix), frames (60) and seconds (6).
    """
    query = {key: text.split(",") if plain_key(key) == "colours" else text for key, text in call.request.query.items()}
    return web.Response(body=await asyncio.to_thread(_picture, query), content_type=PNG)


def _picture(query: object) -> bytes:
    from node.settings.plan.thumbnail import thumbnail

    asked = read_body(Picture, query)
    if (pixels := asked.width * asked.height * asked.frames) > MOST_PIXELS:
        cause = f"This picture has {pixels} pixels, and the limit is {MOST_PIXELS}."
        raise Refused("bad_request", cause, "Ask for fewer frames, or smaller ones.")
    return thumbnail(asked, asked.width, asked.height, asked.frames, asked.seconds)
