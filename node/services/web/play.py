"""The routes that play and stop a node's own shows."""

from node.app.playback import Play, Transport
from node.app.status import Status, status
from node.services.web.routes import Access, Call, route
from node.settings.kinds import Switch
from node.settings.reading import read_body
from node.settings.table import Table, setting


class Stop(Table, frozen=True):
    after_item: Switch = setting("Whether this item and any lead-out finish first.", False)


@route("PUT", "/api/v1/play", access=Access.CODE, takes=Play, gives=Status)
async def play(call: Call) -> Status:
    """Plays a playlist, a sequence or a scene, until it or the schedule's slot ends. Answers with the status."""
    await call.commands.playback.play(await call.body(Play), call.sender)
    return status(call.snapshot())


@route("PATCH", "/api/v1/play", access=Access.CODE, takes=Transport, gives=Status)
async def move(call: Call) -> Status:
    """Pauses, seeks, or goes to the next or the previous item. Answers with the status."""
    call.commands.playback.move(await call.body(Transport))
    return status(call.snapshot())


@route("DELETE", "/api/v1/play", access=Access.CODE, gives=Status)
async def stop(call: Call) -> Status:
    """Stops until the schedule's next slot: now, or with ?after_item=true after this item. Answers with the status."""
    await call.commands.playback.stop(read_body(Stop, dict(call.request.query)).after_item, call.sender)
    return status(call.snapshot())


@route("POST", "/api/v1/schedule/resume", access=Access.CODE, gives=Status)
async def resume_schedule(call: Call) -> Status:
    """Goes back to what the schedule wants now, after a stop or a play by hand. Answers with the status."""
    await call.commands.playback.resume_schedule(call.sender)
    return status(call.snapshot())
