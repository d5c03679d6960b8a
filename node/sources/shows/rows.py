"""When each row of the schedule would play on a day, if there were no other."""

from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

from node.settings.schedule_model import ScheduleRow
from node.settings.show_model import ShowSettings
from node.settings.times import EVENING, MORNING, WEEKDAYS, Day, TimeOfDay

NOON = TimeOfDay("", 12 * 3600)
_NIGHT_ENDS_S = 4 * 3600  # after a start at sunrise, an earlier end is in the night that follows


class Claim(NamedTuple):
    """In Unix seconds. It is empty if the sun, or a skipped hour, has put its start after its end."""

    start_s: int
    end_s: int
    row: int


class Row:
    def __init__(self, index: int, settings: ScheduleRow) -> None:
        self.index, self.start, self.end = index, TimeOfDay.of(settings.start), TimeOfDay.of(settings.end)
        self.days_to_end = timedelta(_ends_next_day(self.start, self.end))
        self._weekdays = {WEEKDAYS.index(each) for each in settings.days or WEEKDAYS}
        first, last = (Day.of(each) if each else None for each in (settings.first_day, settings.last_day))
        self._has_year = any(each and each.year for each in (first, last))
        self._first, self._last = first or Day(0, 1, 1), last or Day(date.max.year, 12, 31)

    def is_on(self, day: date) -> bool:
        if day.weekday() not in self._weekdays:
            return False
        today = day.year * self._has_year, day.month, day.day
        if self._first > self._last:  # over New Year
            return today >= self._first or today <= self._last
        return self._first <= today <= self._last


def _ends_next_day(start: TimeOfDay, end: TimeOfDay) -> bool:
    """It goes by the words alone. By the sun's own times, sunset to 22:00 would last 23 hours in June."""
    if start.sun == end.sun:
        return end.seconds <= start.seconds
    if not end.sun:
        return end.seconds <= NOON.seconds if start.sun in EVENING else end.seconds < _NIGHT_ENDS_S
    return end.sun in MORNING and (start.sun in EVENING if start.sun else start.seconds >= NOON.seconds)


class Rows:
    """`zone` is None for the machine's."""

    def __init__(self, rows: tuple[ScheduleRow, ...], shows: ShowSettings, zone: tzinfo | None) -> None:
        self.rows = [Row(index, each) for index, each in enumerate(rows) if each.enabled]
        self._place, self._zone = (shows.latitude or 0, shows.longitude or 0), zone
        self.claims, self._sun = lru_cache(16)(self._claims), lru_cache(16)(self._sun_time)

    def unix_s(self, day: date, at: TimeOfDay) -> int:
        """A time that the clocks skip moves forward by as much, and one that they repeat is the first."""
        if at.sun:
            return self._sun(day, at.sun)[0] + at.seconds
        return int((datetime.combine(day, time(), self._zone) + timedelta(seconds=at.seconds)).timestamp())

    def comes(self, day: date, at: TimeOfDay) -> bool:
        return not at.sun or self._sun(day, at.sun)[1]

    def _claims(self, day: date) -> list[Claim]:
        claims = []
        for row in self.rows:
            if row.is_on(day):
                start_s = self.unix_s(day, row.start)
                end_s = self.unix_s(day + row.days_to_end, row.end) if self.comes(day, row.start) else start_s
                claims.append(Claim(start_s, end_s, row.index))
        return claims

    def _sun_time(self, day: date, event: str) -> tuple[int, bool]:
        from node.sources.shows.sun import sun_time

        return sun_time(event, self.unix_s(day, NOON), *self._place)
