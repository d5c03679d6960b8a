"""The routes by which the guide lights an output before it is saved."""

from node.app.trial import Trial, Tried
from node.services.web.routes import Access, Call, Done, route


@route("PUT", "/api/v1/trial", takes=Trial, gives=Tried)
async def show_trial(call: Call) -> Tried:
    """Dimly lights a few pixels of an output that is not in the settings. It saves nothing, and ends by itself."""
    return await call.commands.trial.show(await call.body(Trial), call.sender)


@route("DELETE", "/api/v1/trial", access=Access.CODE, gives=Done)
async def end_trial(call: Call) -> Done:
    """Ends the asker's trial, and leaves its pixels dark."""
    call.commands.trial.end(call.sender)
    return Done(ok=True)
