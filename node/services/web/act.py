"""The routes that act on the pixels, and the show lock."""

import logging
from typing import Annotated

from node.app.status import status
from node.engine.test_pattern import NAMES
from node.services.web import answers
from node.services.web.routes import Access, Call, route
from node.settings.kinds import Between, Many, Switch, Word
from node.settings.model import MAX_OUTPUTS
from node.settings.output_model import Name, Percent
from node.settings.problems import BadSettings, Problem, unknown
from node.settings.table import Table, setting

_log = logging.getLogger("pixelnode")


class Test(Table, frozen=True):
    pattern: Annotated[str, Word(NAMES)] = setting("What to show.")
    outputs: Annotated[tuple[Name, ...], Many(MAX_OUTPUTS)] = setting("Their names. Default: all.", ())
    seconds: Annotated[float, Between(0.1, 3600)] = setting("When it ends by itself.", 60)
    level: Percent = setting("In percent.", 50)


class Master(Table, frozen=True):
    level: Percent | None = setting("In percent, on top of the settings' or the console's dimmer.", None)
    blackout: Switch | None = setting("It also ends a test.", None)


class Toggle(Table, frozen=True):
    on: Switch = setting("True or false.")


@route("POST", "/api/v1/access", access=Access.CODE)
async def check_access(call: Call) -> object:
    """Tries the access code, and changes nothing."""
    return {"ok": True}


@route("PUT", "/api/v1/test", takes=Test, gives=answers.STATUS)
async def start_test(call: Call) -> object:
    """Shows a test pattern in place of the consoles' picture. Answers with the status."""
    test = await call.body(Test)
    names = [output.plan.name for output in call.node.outputs]
    if problems := [Problem(("outputs",), *unknown(name, names)) for name in test.outputs if name not in names]:
        raise BadSettings("request", problems)
    chosen = {
        number: each for number, each in enumerate(call.node.outputs, 1) if each.plan.name in (test.outputs or names)
    }
    call.node.test_pattern.start(test.pattern, chosen, test.seconds, test.level)
    _log.info("Test pattern %s started by %s.", test.pattern, call.sender)
    return status(call.node)


@route("DELETE", "/api/v1/test", access=Access.CODE, gives=answers.STATUS)
async def end_test(call: Call) -> object:
    """Ends any test pattern. Answers with the status."""
    call.node.test_pattern.stop()
    return status(call.node)


@route("PUT", "/api/v1/identify", takes=Toggle, gives=answers.STATUS)
async def identify(call: Call) -> object:
    """Blinks every pixel, for a minute at most. Answers with the status."""
    call.node.identify((await call.body(Toggle)).on)
    return status(call.node)


@route("PUT", "/api/v1/master", access=Access.CODE, takes=Master, gives=answers.STATUS)
async def set_master(call: Call) -> object:
    """Sets the master level or the blackout, which outlast a restart. The show lock refuses only a new level."""
    master = await call.body(Master)
    node, state = call.node, call.node.state
    if master.level is not None and master.level != state.master_percent:
        if not master.blackout:
            node.refuse_if_locked()
        if not state.locked:
            state.master_percent = master.level
            state.save_at_rest()
    if master.blackout or (master.level == 0 and node.identifying):
        node.test_pattern.stop()
    if is_switched := master.blackout not in (None, state.blackout):
        state.blackout = not state.blackout
        _log.info("Blackout %s by %s.", "set" if state.blackout else "lifted", call.sender)
    node.controls.master = state.master
    node.stage.retrim()
    if is_switched:
        await state.save()
    return status(node)


@route("PUT", "/api/v1/lock", access=Access.CODE, takes=Toggle, gives=answers.STATUS)
async def set_lock(call: Call) -> object:
    """Sets or lifts the show lock, which ends any test and outlasts a restart. Answers with the status."""
    state = call.node.state
    state.locked = (await call.body(Toggle)).on
    if state.locked:
        call.node.test_pattern.stop()
    _log.info("Show lock %s by %s.", "set" if state.locked else "lifted", call.sender)
    await state.save()
    return status(call.node)
