"""The routes of xLights' Upload Output and FPP Connect, and the window that lets them in."""

from node.app.status import Status, status
from node.services.web import bodies
from node.services.web.act import Toggle
from node.services.web.routes import Access, AnyObject, Call, Done, route
from node.sources.shows.file_names import text_of
from node.tools.xlights import responder


@route("GET", "/api/state")
async def get_xlights_state(call: Call) -> object:
    """What xLights asks before an upload: the model, the version and the number of ports."""
    return responder.state()


@route("GET", "/api/config")
async def get_xlights_config(call: Call) -> object:
    """The strings and their numbering, in xLights' words."""
    return responder.config(call.snapshot().plan)


@route("POST", "/api/config", access=Access.UPLOAD, takes=AnyObject)
async def upload_from_xlights(call: Call) -> object:
    """Takes that document as xLights has edited it, and makes settings of it, live and in the file."""
    with call.commands.noting_refused_upload(call.sender):
        posted = await call.json()
    await call.commands.upload(posted, call.sender)
    return await get_xlights_config(call)


@route("POST", "/upload", access=Access.UPLOAD, takes="multipart/form-data", gives=Done, streams=True)
async def upload_from_fpp_connect(call: Call) -> Done:
    """Takes a sequence from xLights' FPP Connect, if xlights.fpp_connect is on."""
    with call.commands.noting_refused_upload(call.sender):
        call.commands.files.admit_fpp_connect()
        name, pieces = await bodies.form_file(call.request)
        await call.commands.files.store_from_xlights(text_of(name), call.request.content_length, pieces, call.sender)
    return Done(ok=True)


@route("PUT", "/api/v1/xlights/window", access=Access.CODE, takes=Toggle, gives=Status)
async def set_upload_window(call: Call) -> Status:
    """Lets xLights upload for ten minutes, or ends that. A locked node only ends it. Answers with the status."""
    call.commands.set_upload_window((await call.body(Toggle)).on, call.sender)
    return status(call.snapshot())
