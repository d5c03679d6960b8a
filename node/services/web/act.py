"""The routes that act on the pixels, and the show lock."""

from node.app.commands import Master, Test
from node.app.status import Status, status
from node.services.web.routes import Access, Call, Done, route
from node.settings.kinds import Switch
from node.settings.table import Table, setting


class Toggle(Table, frozen=True):
    on: Switch = setting("True or false.")


@route("POST", "/api/v1/access", access=Access.CODE, gives=Done)
async def check_access(call: Call) -> Done:
    """Tries the access code, and changes nothing."""
    return Done(ok=True)


@route("PUT", "/api/v1/test", takes=Test, gives=Status)
async def start_test(call: Call) -> Status:
    """Shows a test pattern in place of the consoles' picture. Answers with the status."""
    call.commands.start_test(await call.body(Test), call.sender)
    return status(call.snapshot())


@route("DELETE", "/api/v1/test", access=Access.CODE, gives=Status)
async def end_test(call: Call) -> Status:
    """Ends any test pattern. Answers with the status."""
    call.commands.stop_test()
    return status(call.snapshot())


@route("PUT", "/api/v1/identify", takes=Toggle, gives=Status)
async def identify(call: Call) -> Status:
    """Blinks every pixel, for a minute at most. Answers with the status."""
    call.commands.identify((await call.body(Toggle)).on)
    return status(call.snapshot())


@route("PUT", "/api/v1/master", access=Access.CODE, takes=Master, gives=Status)
async def set_master(call: Call) -> Status:
    """Sets the master level or the blackout, which outlast a restart. The show lock refuses only a new level."""
    await call.commands.set_master(await call.body(Master), call.sender)
    return status(call.snapshot())


@route("PUT", "/api/v1/lock", access=Access.CODE, takes=Toggle, gives=Status)
async def set_lock(call: Call) -> Status:
    """Sets or lifts the show lock, which ends any test and outlasts a restart. Answers with the status."""
    await call.commands.set_lock((await call.body(Toggle)).on, call.sender)
    return status(call.snapshot())
