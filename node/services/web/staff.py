"""The staff page's routes, which are all that the staff code opens; and the technician's, for that code."""

import asyncio
from typing import Literal

from node.app.commands import Master
from node.app.snapshot import Snapshot
from node.base.answer import Answer
from node.base.errors import Refused
from node.services.web.routes import Access, Call, Done, route
from node.settings.plan import Plan
from node.settings.plan.choices import tiles
from node.settings.plan.swatches import swatches
from node.settings.show_model import PlayName, folded
from node.settings.table import Table, setting

Overruler = Literal["console", "held", "test"]
_LONGEST_HOST = 260


class Tile(Answer, frozen=True):
    name: str
    kind: Literal["scene", "playlist"]
    colours: list[str]  # as #rrggbb
    playing: bool


class StaffView(Answer, frozen=True):
    name: str
    tiles: list[Tile]
    level: int
    blackout: bool
    locked: bool
    control: str  # who is in control, in a few words
    overruled_by: Overruler | None  # what outranks the tiles
    schedule: Literal["none", "following", "left"]
    has_code: bool


class Handover(Answer, frozen=True):
    code: str
    link: str  # to the staff page, with the code as its fragment
    qr_code: str  # of the link, as a data URL


class Tap(Table, frozen=True):
    name: PlayName = setting("One of the tiles.")


@route("GET", "/api/v1/staff", gives=StaffView)
async def get_staff_view(call: Call) -> StaffView:
    """All that the staff page shows."""
    snapshot = call.snapshot()
    plan, playback = snapshot.plan, snapshot.playback
    playing = folded(playback.name) if playback else None
    has_left = snapshot.is_schedule_stopped or (playback and playback.started_by == "hand")
    return StaffView(
        name=plan.name,
        tiles=[_tile(name, plan, playing) for name in tiles(plan.settings)],
        level=snapshot.master_percent,
        blackout=snapshot.blackout,
        locked=snapshot.locked,
        control=snapshot.control,
        overruled_by=_overruler(snapshot),
        schedule="none" if not call.commands.staff.may_resume else "left" if has_left else "following",
        has_code=bool(call.commands.staff.code),
    )


@route("POST", "/api/v1/staff/access", access=Access.STAFF, gives=Done)
async def check_staff_access(call: Call) -> Done:
    """Tries the staff code, and changes nothing."""
    return Done(ok=True)


@route("POST", "/api/v1/staff/play", access=Access.STAFF, takes=Tap, gives=StaffView)
async def play_tile(call: Call) -> object:
    """Plays a tile, and lifts a blackout."""
    await call.commands.staff.play((await call.body(Tap)).name, _by(call))
    return await get_staff_view(call)


@route("POST", "/api/v1/staff/master", access=Access.STAFF, takes=Master, gives=StaffView)
async def set_staff_master(call: Call) -> object:
    """Sets the master level or the blackout. The show lock refuses only a new level."""
    await call.commands.set_master(await call.body(Master), _by(call))
    return await get_staff_view(call)


@route("POST", "/api/v1/staff/resume", access=Access.STAFF, gives=StaffView)
async def resume_for_staff(call: Call) -> object:
    """Goes back to the schedule, and lifts a blackout."""
    await call.commands.staff.resume_schedule(_by(call))
    return await get_staff_view(call)


@route("POST", "/api/v1/staff/handover", access=Access.CODE, gives=Handover)
async def hand_over(call: Call) -> Handover:
    """Tells the staff code, with a link and a QR code. It changes nothing: it is a POST so that no cache keeps it."""
    if not (code := call.commands.staff.code):
        raise Refused("no_staff_code", "There is no staff code.", "Make one first.")
    link = f"{_site(call)}/staff#{code}"
    return Handover(code=code, link=link, qr_code=await asyncio.to_thread(_qr_code, link))


@route("POST", "/api/v1/staff/code", access=Access.CODE, gives=Handover)
async def replace_staff_code(call: Call) -> object:
    """Makes a new staff code. The one before stops working at once."""
    await call.commands.staff.replace_code(call.sender)
    return await hand_over(call)


@route("DELETE", "/api/v1/staff/code", access=Access.CODE, gives=Done)
async def withdraw_staff_code(call: Call) -> Done:
    """Withdraws the staff code, so that the staff page can change nothing."""
    await call.commands.staff.withdraw_code(call.sender)
    return Done(ok=True)


def _by(call: Call) -> str:
    return f"staff at {call.sender}"


def _tile(name: str, plan: Plan, playing: str | None) -> Tile:
    key = folded(name)
    kind: Literal["scene", "playlist"] = "scene" if key in plan.scenes else "playlist"
    return Tile(name=name, kind=kind, colours=swatches(key, plan), playing=key == playing)


def _overruler(snapshot: Snapshot) -> Overruler | None:
    if snapshot.test or snapshot.held:
        return "test" if snapshot.test else "held"
    if snapshot.playback:
        return None if snapshot.playback.in_control else "console"
    return "console" if any(snapshot.signal(each.name) != "none" for each in snapshot.plan.outputs) else None


def _site(call: Call) -> str:
    """As the technician's browser has reached the node, unless no other device could do so."""
    host, snapshot = call.request.host[:_LONGEST_HOST], call.snapshot()
    own = (each.ip for interface in snapshot.interfaces for each in interface.addresses if not each.ip.is_loopback)
    if host.lower().startswith(("localhost", "127.", "[::1]")) and (address := next(own, None)):
        return f"http://{address}:{snapshot.plan.settings.web.port}"
    return f"{'https' if call.request.headers.get('Origin', '').startswith('https:') else 'http'}://{host}"


def _qr_code(link: str) -> str:
    import segno

    return str(segno.make_qr(link, error="m").svg_data_uri(light="#fff", omitsize=True))
