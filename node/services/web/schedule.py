"""The routes of the schedule and its clock."""

from datetime import date
from typing import Annotated, Any

from node.app.clock import TrueTime
from node.app.snapshot import Snapshot
from node.base.answer import Answer
from node.base.errors import Refused
from node.services.web.routes import Call, route
from node.settings.kinds import Between, Invalid
from node.settings.reading import read_value
from node.settings.times import Day
from node.sources.shows.wall_clock import Trust

MAX_DAYS, MAX_SLOTS = 366, 5000


class Clock(Answer, frozen=True):
    timezone: str
    now: str  # like all times here, ISO 8601 with the zone's offset
    clock: Trust


class ComingSlot(Answer, frozen=True):
    play: str
    start: str
    end: str
    row: int  # from 0


class Timetable(Clock, frozen=True):
    slots: list[ComingSlot]


@route("GET", "/api/v1/schedule", gives=Timetable)
async def timetable(call: Call) -> Timetable:
    """The slots as they will play, overlaps resolved, that start in ?days=N (7) from ?from=2027-12-01 (today)."""
    snapshot, query, slots = call.snapshot(), call.request.query, list[ComingSlot]()
    today = snapshot.schedule.local(snapshot.clock.now()).date()
    try:
        first = Day.of(query["from"]) if "from" in query else today
        first_day = date(first.year or today.year, first.month, first.day)
        days = read_value(Annotated[int, Between(1, MAX_DAYS)], query.get("days", 7))
    except ValueError as error:
        cause, remedy = error.args if isinstance(error, Invalid) else ("This year has no such day.", "Add a year.")
        raise Refused("bad_request", cause, remedy) from None
    async for found in snapshot.schedule.slots_by_day(first_day, days):
        slots += (ComingSlot(**each.as_json()) for each in found)
        if len(slots) > MAX_SLOTS:
            raise Refused("bad_request", f"These days have over {MAX_SLOTS} slots.", "Ask for fewer days.")
    return Timetable(**_clock(call.snapshot()), slots=slots)


@route("PUT", "/api/v1/clock", takes=TrueTime, gives=Clock)
async def set_clock(call: Call) -> Clock:
    """Gives the schedule the true time, unless the machine has it from a time server. It lasts until a reboot."""
    await call.commands.clock.set(await call.body(TrueTime), call.sender)
    return Clock(**_clock(call.snapshot()))


def _clock(snapshot: Snapshot) -> dict[str, Any]:
    schedule, clock = snapshot.schedule, snapshot.clock
    return {"timezone": schedule.zone_name, "now": schedule.local(clock.now()).isoformat(), "clock": clock.trust}
