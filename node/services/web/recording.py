"""The routes of recording."""

from node.app.recording import Record
from node.app.status import Status, status
from node.services.web.routes import Access, Call, route


@route("PUT", "/api/v1/recording", takes=Record, gives=Status)
async def start_recording(call: Call) -> Status:
    """Records what the node is sent as a sequence: from now, or from the first change. Answers with the status."""
    await call.commands.recording.start(await call.body(Record), call.sender)
    return status(call.snapshot())


@route("DELETE", "/api/v1/recording", access=Access.CODE, gives=Status)
async def end_recording(call: Call) -> Status:
    """Ends the recording, if there is one. Answers with the status, when the sequence can be played."""
    await call.commands.recording.stop()
    return status(call.snapshot())
