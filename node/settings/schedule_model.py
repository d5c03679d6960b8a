"""The keys of the schedule."""

from typing import Annotated, Literal

from node.settings.kinds import Between, Many, Switch, Text, Word
from node.settings.table import Table, setting

MAX_ROWS = 200

Timezone = Annotated[str, Text(64)]
Latitude = Annotated[float, Between(-90, 90)]
Longitude = Annotated[float, Between(-180, 180)]


class ScheduleRow(Table, frozen=True):
    play: Annotated[str, Text(255)] = setting("A playlist or a sequence. It repeats until the end.")
    start: Annotated[str, Text(32)] = setting('"17:30", or sunrise, sunset, dawn or dusk with minutes: "sunset-15".')
    end: Annotated[str, Text(32)] = setting("Likewise. One before the start is on the next day.")
    days: Annotated[tuple[str, ...], Many(7)] = setting('Of the start, as in ["fri", "sat"]. Default: all.', ())
    first_day: Annotated[str, Text(10)] | None = setting('"12-01" for each year, or "2027-12-01".', None)
    last_day: Annotated[str, Text(10)] | None = setting("Likewise. It plays on that day too.", None)
    stop: Annotated[Literal["now", "after_item"], Word()] = setting(
        "Whether the end stops it at once, or lets the item and any lead-out finish.", "now"
    )
    enabled: Switch = setting("Whether the row counts.", True)
