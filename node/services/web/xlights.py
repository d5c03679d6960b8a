"""The routes of xLights' Upload Output, and the window that lets it in."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from node.app.status import status
from node.base.errors import Refused
from node.base.wording import TITLES, counted
from node.services.web import answers
from node.services.web.act import Toggle
from node.services.web.routes import Access, Call, route
from node.settings.document import document_of, with_document
from node.settings.problems import BadSettings
from node.tools.xlights import responder
from node.tools.xlights.patching import Patching
from node.tools.xlights.upload import read_upload

_log = logging.getLogger("pixelnode")


@route("GET", "/api/state")
async def get_xlights_state(call: Call) -> object:
    """What xLights asks before an upload: the model, the version and the number of ports."""
    return responder.state()


@route("GET", "/api/config")
async def get_xlights_config(call: Call) -> object:
    """The strings and their numbering, in xLights' words."""
    return responder.config(call.node.plan)


@route("POST", "/api/config", access=Access.UPLOAD, takes=answers.OBJECT)
async def upload_from_xlights(call: Call) -> object:
    """Takes that document as xLights has edited it, and makes settings of it, live and in the file."""
    node, posted = call.node, await call.json()
    message, notes = "", list[str]()

    def edit(text: str) -> str:
        nonlocal message, notes
        upload, document = read_upload(posted), document_of(text)
        patching = Patching(upload, node.plan, document)
        patching.apply()
        if is_new := (edited := with_document(text, document)) != text:
            node.uploads.count_change(monotonic())
        strings = [each for port in upload.ports for each in port]
        pixels = counted(sum(each.nodes * each.grouping for each in strings), "pixel")
        ports = f"{sum(map(bool, upload.ports))} of {counted(len(node.plan.outputs), 'port')}"
        message = f"{counted(len(strings), 'string')}, {pixels}, on {ports}, by {TITLES[upload.protocol]}."
        message += "" if is_new else " Nothing had to change."
        notes = patching.notes
        return edited

    await node.editor.change(edit, f"xLights at {call.sender}")
    node.uploads.note(call.sender, True, message, notes, monotonic())
    return responder.config(node.plan)


@route("PUT", "/api/v1/xlights/window", access=Access.CODE, takes=Toggle, gives=answers.STATUS)
async def set_upload_window(call: Call) -> object:
    """Lets xLights upload for ten minutes, or ends that. A locked node only ends it. Answers with the status."""
    if is_open := (await call.body(Toggle)).on:
        call.node.refuse_if_locked()
    call.node.uploads.set_window(is_open, monotonic())
    _log.info("The window for xLights' uploads was %s by %s.", "opened" if is_open else "closed", call.sender)
    return status(call.node)


@contextmanager
def noting_refusal(call: Call) -> Iterator[None]:
    """Around all that an upload goes through, the server's own guards too."""

    def note(cause: str, remedy: str) -> None:
        call.node.uploads.note(call.sender, False, cause, [remedy], monotonic())

    try:
        yield
    except Refused as refused:
        note(refused.message, refused.remedy)
        raise
    except BadSettings as bad:
        first = bad.problems[0]
        note(f"The settings would not work. {first.key}{': ' * bool(first.key)}{first.cause}", first.remedy)
        raise
    except Exception:
        note("It broke off, or the node could not read it.", "Upload again.")
        raise
