"""When the sun rises and sets.

astral's own `sunset` goes by the calendar day, so it has none for a day whose sun sets after midnight, and loses a
sunrise near 00:00 UTC. Here each is counted from the day's noon.
"""

import math
from typing import NamedTuple

from astral import SunDirection
from astral.julian import julianday_to_juliancentury
from astral.sun import eq_of_time, hour_angle, sun_declination

from node.settings.times import DAY_S, EVENING

_ZENITH_DEGREES = {"sunrise": 90.833, "sunset": 90.833, "dawn": 96.0, "dusk": 96.0}  # with refraction; civil twilight
_UNIX_JULIAN_DAY = 2_440_587.5
_DEGREE_S = DAY_S / 360


class SunTime(NamedTuple):
    """Where the sun does not cross that height, it is the time at which it comes nearest: noon, or midnight."""

    unix_s: int
    comes: bool  # false for a sunset if it stays light, and for a sunrise if it stays dark


def mean_noon_s(clock_noon_s: float, longitude: float) -> float:
    """The one nearest to 12:00 by the clock."""
    return clock_noon_s - math.remainder(clock_noon_s - DAY_S / 2 + longitude * _DEGREE_S, DAY_S)


def sun_time(event: str, clock_noon_s: float, latitude: float, longitude: float) -> SunTime:
    zenith, is_evening = _ZENITH_DEGREES[event], event in EVENING
    noon_s = unix_s = mean_noon_s(clock_noon_s, longitude)
    for _ in range(2):  # the sun's place at noon gives the time roughly, and its place at that time exactly
        century = julianday_to_juliancentury(_UNIX_JULIAN_DAY + unix_s / DAY_S)
        declination = sun_declination(century)
        try:
            degrees, comes = math.degrees(hour_angle(latitude, declination, zenith, SunDirection.RISING)), True
        except ValueError:
            stays_light = abs(latitude - declination) < zenith
            degrees, comes = 180 * stays_light, stays_light != is_evening
        unix_s = noon_s - eq_of_time(century) * 60 + degrees * _DEGREE_S * (1 if is_evening else -1)
    return SunTime(round(unix_s / 60) * 60, comes)
