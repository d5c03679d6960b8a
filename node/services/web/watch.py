"""The routes that only look."""

import asyncio

from node.app.events import Event
from node.app.snapshot import OutputSnapshot
from node.app.status import Status, status
from node.base.answer import Answer
from node.services.web.preview import Preview, pictures
from node.services.web.routes import Call, response, route
from node.settings.plan.report import report


class Events(Answer, frozen=True):
    events: list[Event]


class OutputHistory(Answer, frozen=True):
    name: str
    fps: list[int]
    current_a: list[float]


class History(Answer, frozen=True):
    outputs: list[OutputHistory]


class Health(Answer, frozen=True):
    health: str
    outputs: list[str]


@route("GET", "/api/v1/status", gives=Status)
async def get_status(call: Call) -> Status:
    """Outputs, supplies, sources, universes and findings, as they are now."""
    return status(call.snapshot())


@route("GET", "/api/v1/events", gives=Events)
async def get_events(call: Call) -> Events:
    """The last 500 events, oldest first: `time` in Unix seconds, `level` and `message`."""
    return Events(events=call.snapshot().events)


@route("GET", "/api/v1/plan")
async def get_plan(call: Call) -> object:
    """The running plan, as `pixelnode check --json` prints it."""
    return await asyncio.to_thread(report, call.snapshot().plan)


@route("GET", "/api/v1/history", gives=History)
async def get_history(call: Call) -> History:
    """Each output's frames and highest current in each of the last 60 seconds, oldest first."""
    return History(outputs=list(map(_history, call.snapshot().outputs)))


@route("GET", "/api/v1/preview", gives=Preview)
async def get_preview(call: Call) -> Preview:
    """The levels that each output last sent: `rgb` is base64, three bytes a pixel in wiring order, nulls too."""
    return Preview(outputs=pictures(call.snapshot()))


@route("GET", "/api/v1/preview/live")
async def get_live_preview(call: Call) -> object:
    """A WebSocket that sends what /api/v1/preview gives, up to 15 times a second, for the outputs that changed."""
    return await call.previews.serve(call.request)


@route("GET", "/api/v1/health", gives=Health)
async def get_health(call: Call) -> object:
    """200 while every output's thread is alive ("ok", or "degraded" for a device in fault), else 503 ("stuck")."""
    health, outputs = call.snapshot().health
    return response(Health(health=health, outputs=outputs), status=503 if health == "stuck" else 200)


def _history(output: OutputSnapshot) -> OutputHistory:
    seconds = output.history(60)
    amps = [round((output.plan.idle_ma + lit_ma) / 1000, 3) for _, _, lit_ma in seconds]
    return OutputHistory(name=output.plan.name, fps=[sent for sent, _, _ in seconds], current_a=amps)
