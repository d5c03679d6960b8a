"""What should play when, as a function of the wall clock."""

import asyncio
import heapq
import os
import time
from bisect import bisect_right
from collections.abc import AsyncIterator, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from node.settings.model import Settings
from node.settings.show_model import folded
from node.settings.times import DAY_S, TimeOfDay
from node.sources.shows.rows import NOON, Claim, Rows
from outputs.findings import Finding

_REACH_DAYS = 3  # how far a row's time can lie from its own day, or from a day on which it cuts another's short
_MOST_NOON_ERROR_S = 3.5 * 3600  # no zone's clocks are further from the sun
_MIDNIGHT = TimeOfDay("", 0)


@dataclass(frozen=True)
class Slot:
    """An unbroken time in which one row has its way."""

    play: str
    start: datetime
    end: datetime
    row: int  # from 0
    lets_item_finish: bool
    key: str  # tells it from every other, also after a restart, or a change to any row's end or place in the list

    def as_json(self) -> dict[str, Any]:
        return {"play": self.play, "start": self.start.isoformat(), "end": self.end.isoformat(), "row": self.row}


class _Turn(NamedTuple):
    start_s: int
    end_s: int
    claim: Claim
    since_s: int  # the start of the claim that it had to wait for, or else its own


class Schedule:
    """With no rows it imports nothing. Making one costs next to nothing, and so does `at`, which runs each second."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._listing = settings, asyncio.Lock()
        self._today, self._turns = range(0), list[_Turn]()  # its Unix seconds, and the turns around it

    def at(self, unix_s: float) -> Slot | None:
        if not self._settings.schedule:
            return None
        if int(unix_s) not in self._today:
            day = self.local(unix_s).date()
            self._today, self._turns = self._seconds_of(day, 1), self._turns_around(day, 1)
        after = bisect_right(self._turns, unix_s, key=lambda each: each.start_s)
        return self._slot(self._turns[after - 1]) if after and unix_s < self._turns[after - 1].end_s else None

    def slots(self, first_day: date, days: int) -> list[Slot]:
        """Those that start on these days, in order."""
        seconds = self._seconds_of(first_day, days)
        return [self._slot(each) for each in self._turns_around(first_day, days) if each.start_s in seconds]

    def coming(self, unix_s: float, days: int, most: int) -> list[Slot]:
        """With any that has begun."""
        today = self.local(unix_s).date()
        slots = (slot for each in range(-_REACH_DAYS, days) for slot in self.slots(today + timedelta(each), 1))
        return list(islice((each for each in slots if each.end.timestamp() > unix_s), most))

    async def slots_by_day(self, first_day: date, days: int) -> AsyncIterator[list[Slot]]:
        """However many ask, one day is worked out in one pass of the event loop."""
        for number in range(days):
            async with self._listing:
                await asyncio.sleep(0)
                slots = self.slots(first_day + timedelta(number), 1)
            yield slots

    def local(self, unix_s: float) -> datetime:
        return datetime.fromtimestamp(int(unix_s), UTC).astimezone(self._zone)

    @cached_property
    def zone_name(self) -> str:
        machines = os.environ.get("TZ", "").removeprefix(":") or str(Path("/etc/localtime").resolve())
        name = machines.rpartition("zoneinfo/")[2]
        return self._settings.shows.timezone or (time.tzname[0] if name.startswith("/") else name)

    def findings(self, unix_s: float) -> list[Finding]:
        day = self.local(unix_s).date()
        return [*self._far_from_sun(day), *self._skipped(day)]

    @cached_property
    def _zone(self) -> tzinfo | None:
        if not (name := self._settings.shows.timezone):
            return None
        from zoneinfo import ZoneInfo

        return ZoneInfo(name)

    @cached_property
    def _rows(self) -> Rows:
        return Rows(self._settings.schedule, self._settings.shows, self._zone)

    def _seconds_of(self, first_day: date, days: int) -> range:
        return range(*(self._rows.unix_s(each, _MIDNIGHT) for each in (first_day, first_day + timedelta(days))))

    def _turns_around(self, first_day: date, days: int) -> list[_Turn]:
        around = (first_day + timedelta(each) for each in range(-_REACH_DAYS, days + _REACH_DAYS))
        return _turns(claim for day in around for claim in self._rows.claims(day))

    def _slot(self, turn: _Turn) -> Slot:
        row = self._settings.schedule[turn.claim.row]
        key = f"{turn.claim.start_s} {turn.since_s} {folded(row.play)}"
        start, end = self.local(turn.start_s), self.local(turn.end_s)
        return Slot(row.play, start, end, turn.claim.row, row.stop == "after_item", key)

    def _far_from_sun(self, day: date) -> Iterator[Finding]:
        longitude = self._settings.shows.longitude
        if longitude is not None and any(each.start.sun or each.end.sun for each in self._rows.rows):
            from node.sources.shows.sun import mean_noon_s

            noon_s = self._rows.unix_s(day, NOON)
            if abs((suns_s := mean_noon_s(noon_s, longitude)) - noon_s) > _MOST_NOON_ERROR_S:
                yield Finding(
                    "place_and_zone_differ",
                    f"At longitude {longitude:g} the sun is highest at {self.local(suns_s):%H:%M} in {self.zone_name}.",
                    "Check shows.timezone, and shows.longitude: west of Greenwich it has a minus sign.",
                )

    def _skipped(self, day: date) -> Iterator[Finding]:
        """The first one only, as one cause is behind them all."""
        if claim := next((each for each in self._rows.claims(day) if each.end_s <= each.start_s), None):
            row = self._settings.schedule[claim.row]
            start, end = (f"{self.local(each):%H:%M}" for each in claim[:2])
            why = f"its start, {start}, is not before its end, {end}"
            if not self._rows.comes(day, at := TimeOfDay.of(row.start)):
                why = f"there is no {at.sun}"
            message = f"Row {claim.row + 1} of the schedule ({row.play}) does not play today: {why}."
            yield Finding("slot_skipped", message, "If it should, change its times, or add a row for these days.")


def _turns(claims: Iterable[Claim]) -> list[_Turn]:
    """At each moment the earliest row that claims it has its way."""
    coming = sorted((each for each in claims if each.start_s < each.end_s), reverse=True)
    begun, turns = list[tuple[int, Claim]](), list[_Turn]()
    now_s = coming[-1].start_s if coming else 0
    while coming or begun:
        while coming and coming[-1].start_s <= now_s:
            heapq.heappush(begun, (coming[-1].row, coming.pop()))
        while begun and begun[0][1].end_s <= now_s:
            heapq.heappop(begun)
        until_s = coming[-1].start_s if coming else now_s + DAY_S
        if begun:
            claim = begun[0][1]
            until_s = min(until_s, claim.end_s)
            if turns and turns[-1].claim is claim:
                turns[-1] = _Turn(turns[-1].start_s, until_s, claim, turns[-1].since_s)
            else:
                since_s = turns[-1].claim.start_s if claim.start_s < now_s else now_s
                turns.append(_Turn(now_s, until_s, claim, since_s))
        now_s = until_s
    return turns
