"""The keys of the schedule."""

from typing import Annotated, Literal

from node.settings.kinds import Between, Many, Switch, Text, Word
from node.settings.table import Table, setting
from node.settings.times import WEEKDAYS, DayText, TimeText, Weekday, ZoneName

MAX_ROWS = 200

Timezone = Annotated[str, ZoneName(64, ("Europe/Berlin", "America/Chicago", "Australia/Sydney", "UTC"))]
Latitude = Annotated[float, Between(-90, 90)]
Longitude = Annotated[float, Between(-180, 180)]
_Time = Annotated[str, TimeText(32, ("17:30", "24:00", "sunset-15", "dusk", "dawn", "sunrise"))]
_Day = Annotated[str, DayText(32, ("12-01", "2027-12-01"))]
_Weekday = Annotated[str, Weekday(WEEKDAYS)]


class ScheduleRow(Table, frozen=True):
    play: Annotated[str, Text(255)] = setting("A playlist or a sequence. It repeats until the end.")
    start: _Time = setting('"17:30", or sunrise, sunset, dawn or dusk with minutes: "sunset-15".')
    end: _Time = setting("Likewise. One before the start is on the next day.")
    days: Annotated[tuple[_Weekday, ...], Many(7)] = setting('Of the start, as in ["fri", "sat"]. Default: all.', ())
    first_day: _Day | None = setting('"12-01" for each year, or "2027-12-01".', None)
    last_day: _Day | None = setting("Likewise. It plays on that day too.", None)
    stop: Annotated[Literal["now", "after_item"], Word()] = setting(
        "Whether the end stops it at once, or lets the item and any lead-out finish.", "now"
    )
    enabled: Switch = setting("Whether the row counts.", True)
