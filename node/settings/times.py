"""The schedule's times, days and zones: the ways in which people write them, and the one that a setting holds."""

import re
from contextlib import suppress
from datetime import date, time
from typing import ClassVar, NamedTuple

from node.settings.kinds import Check, Invalid, Text, Word
from node.settings.problems import quoted
from node.settings.schema import Schema

DAY_S = 86_400
MORNING, EVENING = ("dawn", "sunrise"), ("sunset", "dusk")
MAX_SUN_MINUTES = 360
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
YEARS = range(1970, 3000)

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_DASHES = dict.fromkeys((*range(0x2010, 0x2015), 0x2212), "-")  # as word processors make them
_CLOCK = re.compile(r"(\d\d?)(?:[:.](\d\d)(?::(\d\d))?)? ?(?:([ap])\.? ?m\.?)?")
_SUN = re.compile(r"(dawn|sunrise|sunset|dusk)(?: ?([+-]) ?(\d{1,4}) ?(?:m|mins?|minutes?)?)?")
_DAYS = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?:[t ]00:00(?::00)?)?",
    r"(?P<month>\d\d?)-(?P<day>\d\d?)",
    r"(?P<month>[a-z]{3,})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?(?:,? (?P<year>\d{4}))?",
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)? (?P<month>[a-z]{3,})\.?(?:,? (?P<year>\d{4}))?",
)


class TimeOfDay(NamedTuple):
    sun: str  # "" for a time by the clock
    seconds: int  # after that, or after midnight

    @classmethod
    def of(cls, written: object) -> "TimeOfDay":
        """Raises Invalid."""
        text = _plain(written) if isinstance(written, str | time) else ""
        text = {"noon": "12:00", "midnight": "00:00"}.get(text, text)
        if match := _SUN.fullmatch(text):
            if abs(minutes := int(f"{match[2]}{match[3]}") if match[2] else 0) > MAX_SUN_MINUTES:
                raise Invalid(f"{quoted(written)} is too far from {match[1]}.", f"Keep to {MAX_SUN_MINUTES} minutes.")
            return cls(match[1], minutes * 60)
        if (match := _CLOCK.fullmatch(text)) and (match[2] or match[4]):
            hour, minute, second = (int(each or 0) for each in match.groups()[:3])
            seconds = (hour % 12 + 12 * (match[4] == "p") if match[4] else hour) * 3600 + minute * 60 + second
            if max(minute, second) < 60 and seconds <= DAY_S and (not match[4] or 1 <= hour <= 12):
                return cls("", seconds)
        remedy = 'Write one like "17:30", or sunrise, sunset, dawn or dusk with minutes, like "sunset-15".'
        raise Invalid(f"{quoted(written)} is no time of day.", remedy)

    def __str__(self) -> str:
        minutes, second = divmod(self.seconds, 60)
        if self.sun:
            return f"{self.sun}{minutes:+}" if minutes else self.sun
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


class Day(NamedTuple):
    year: int  # 0 for every year
    month: int
    day: int

    @classmethod
    def of(cls, written: object) -> "Day":
        """Raises Invalid, also for 01/12, which is another day in another country."""
        if match := next(filter(None, (re.fullmatch(each, _plain(written)) for each in _DAYS)), None):
            named = (number for number, name in enumerate(_MONTHS, 1) if name.startswith(match["month"]))
            year = match.groupdict().get("year")
            with suppress(ValueError):
                day = date(int(year or 2000), next(named, None) or int(match["month"]), int(match["day"]))
                if day.year in YEARS:
                    return cls(int(year or 0), day.month, day.day)
        remedy = 'Write the month before the day: "12-25" for each year, or "2027-12-25".'
        raise Invalid(f"{quoted(written)} is no date, or no clear one.", remedy)

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}-{self.day:02}".removeprefix("0-")


def weekday(written: object) -> object:
    """What is no weekday stays as it is."""
    text = _plain(written).removesuffix(".")
    return next((name[:3] for name in _DAY_NAMES if len(text) > 1 and f"{name}s".startswith(text)), written)


class _Spelt(Text):
    """The schema has the plain spelling only."""

    plain: ClassVar[str]

    def describe(self, schema: Schema) -> Schema:
        return super().describe(schema) | {"pattern": f"^({self.plain})$"}


class TimeText(_Spelt):
    plain = r"([01]?\d|2[0-3])(:[0-5]\d){1,2}|24:00|(dawn|sunrise|sunset|dusk)([+-]\d{1,3})?"

    def read(self, written: object, check: Check) -> object:
        return check(str(TimeOfDay.of(written)))


class DayText(_Spelt):
    plain = r"(\d{4}-)?(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])"

    def read(self, written: object, check: Check) -> object:
        return check(str(Day.of(written)))


class Weekday(Word):
    def read(self, written: object, check: Check) -> object:
        return super().read(weekday(written), check)


class ZoneName(_Spelt):
    plain = r"[A-Z][A-Za-z0-9_+/-]+"

    def read(self, written: object, check: Check) -> object:
        import zoneinfo

        name = str(super().read(written, check))
        with suppress(LookupError, ValueError, OSError):
            return zoneinfo.ZoneInfo(name).key
        zones = {each.lower(): each for each in sorted(zoneinfo.available_timezones())}
        if zone := zones.get(plain := name.lower().replace(" ", "_")):
            return zone
        raise Invalid(f"{quoted(name)} is no time zone.", _nearest_zone(plain, zones))


def _nearest_zone(plain: str, zones: dict[str, str]) -> str:
    from difflib import get_close_matches

    # By its city too. Those such as Etc/GMT+1 have their sign reversed, and no daylight saving.
    known = {key: zone for name, zone in zones.items() for key in (name, name.rpartition("/")[2])}
    close = get_close_matches(plain, [key for key, zone in known.items() if "/" in zone and zone[:4] != "Etc/"], 1, 0.7)
    return f'Did you mean "{known[close[0]]}"?' if close else 'Name a large city in yours, as in "Europe/Berlin".'


def _plain(written: object) -> str:
    return " ".join(str(written)[:100].translate(_DASHES).lower().split())
