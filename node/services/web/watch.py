"""The routes that only look."""

from aiohttp import web

from node.app.status import status
from node.services.web import answers
from node.services.web.preview import pictures
from node.services.web.routes import Call, route
from node.settings.plan.report import report


@route("GET", "/api/v1/status", gives=answers.STATUS)
async def get_status(call: Call) -> object:
    """Outputs, supplies, sources, universes and findings, as they are now."""
    return status(call.node)


@route("GET", "/api/v1/events", gives=answers.EVENTS)
async def get_events(call: Call) -> object:
    """The last 500 events, oldest first: `time` in Unix seconds, `level` and `message`."""
    return {"events": call.node.events.recent()}


@route("GET", "/api/v1/plan")
async def get_plan(call: Call) -> object:
    """The running plan, as `pixelnode check --json` prints it."""
    return report(call.node.plan)


@route("GET", "/api/v1/history", gives=answers.HISTORY)
async def get_history(call: Call) -> object:
    """Each output's frames and highest current in each of the last 60 seconds, oldest first."""
    outputs = []
    for output in call.node.outputs:
        seconds = output.main.output.history(60)
        amps = [round((output.plan.idle_ma + lit_ma) / 1000, 3) for _, _, lit_ma in seconds]
        outputs.append({"name": output.plan.name, "fps": [sent for sent, _, _ in seconds], "current_a": amps})
    return {"outputs": outputs}


@route("GET", "/api/v1/preview", gives=answers.PREVIEW)
async def get_preview(call: Call) -> object:
    """The levels that each output last sent: `rgb` is base64, three bytes a pixel in wiring order, nulls too."""
    return {"outputs": pictures(call.node.outputs)}


@route("GET", "/api/v1/preview/live")
async def get_live_preview(call: Call) -> object:
    """A WebSocket that sends what /api/v1/preview gives, up to 15 times a second, for the outputs that changed."""
    return await call.node.web.previews.serve(call.request)


@route("GET", "/api/v1/health", gives=answers.HEALTH)
async def get_health(call: Call) -> object:
    """200 while every output's thread is alive, else 503. A device in fault is "degraded": no restart mends it."""
    health, outputs = call.node.stage.health()
    return web.json_response({"health": health, "outputs": outputs}, status=503 if health == "stuck" else 200)
