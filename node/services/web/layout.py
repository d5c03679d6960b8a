"""The routes that tell where each pixel stands. Props are saved with the settings."""

import asyncio
import base64
import struct
from typing import Annotated, Any

from pydantic import Field

from node.base.answer import Answer
from node.services.web.routes import Access, Call, route
from node.settings.kinds import Between, Many
from node.settings.model import MAX_OUTPUTS
from node.settings.output_model import MAX_PROP_PIXELS, MAX_STRINGS, Name
from node.settings.plan import Plan
from node.settings.plan.geometry.props import Part, Prop, pixel_strings
from node.settings.problems import BadSettings, Problem, quoted
from node.settings.shape_model import PropSettings
from node.settings.table import Table, setting


class PlacedString(Answer, frozen=True):
    output: str
    place: int  # among its output's strings, from 1
    prop_start: int | None  # as the settings have it
    points: Annotated[str, Field(json_schema_extra={"contentEncoding": "base64"})]


class PlacedProp(Answer, frozen=True):
    prop: dict[str, Any]
    strings: list[PlacedString]


class Layout(Answer, frozen=True):
    props: list[PlacedProp]


class DraftString(Table, frozen=True):
    output: Name = setting("Its output's name.")
    place: Annotated[int, Between(1, MAX_STRINGS)] = setting("Its place among that output's strings, from 1.")
    prop_start: Annotated[int, Between(1, MAX_PROP_PIXELS)] | None = setting("As in the settings.", None)


class Draft(Table, frozen=True):
    prop: PropSettings = setting("As in the settings.")
    strings: Annotated[tuple[DraftString, ...], Many(8 * MAX_OUTPUTS, if_none="Name a string.")] = setting(
        "The strings that would be in it."
    )


@route("GET", "/api/v1/layout", gives=Layout)
async def get_layout(call: Call) -> Layout:
    """The props. A string's `points` are base64: x and y for each lit pixel in wiring order, as little-endian floats
    from -0.5 to 0.5, which the prop's width, height, rotation, x and y then place."""
    plan = call.snapshot().plan
    return await asyncio.to_thread(lambda: Layout(props=_placed(plan, plan.props)))


@route("POST", "/api/v1/layout", access=Access.CODE, takes=Draft, gives=PlacedProp)
async def try_prop(call: Call) -> PlacedProp:
    """One prop as the layout would have it. This changes nothing."""
    return await asyncio.to_thread(_tried, await call.body(Draft), call.snapshot().plan)


def _tried(draft: Draft, plan: Plan) -> PlacedProp:
    strings = {(name, place): (at, string) for at, (name, place, string) in enumerate(pixel_strings(plan.outputs))}
    starts = {(each.output, each.place): each.prop_start for each in draft.strings}
    if missing := [key for key in starts if key not in strings]:
        cause = f"No output {quoted(missing[0][0])} has a string {missing[0][1]}."
        raise BadSettings("request", [Problem(("strings",), cause, "Load the page again.")])
    prop = Prop.of(draft.prop, [(*each, starts[key]) for key, each in strings.items() if key in starts])
    return _placed(plan, [prop])[0]


def _placed(plan: Plan, props: list[Prop]) -> list[PlacedProp]:
    strings = pixel_strings(plan.outputs)

    def string(prop: Prop, part: Part) -> PlacedString:
        output, place, _ = strings[part.number]
        points = [prop.unit_points[part.pixels[each]] for each in part.string.input_pixels()]
        floats = struct.pack(f"<{2 * len(points)}f", *(each for point in points for each in (point.real, point.imag)))
        return PlacedString(output=output, place=place, prop_start=part.start, points=base64.b64encode(floats).decode())

    return [
        PlacedProp(
            prop=prop.settings.model_dump(exclude_unset=True), strings=[string(prop, each) for each in prop.parts]
        )
        for prop in props
    ]
