"""What the schedule plays when."""

import json
import time
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

import astral.sun
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from node.settings.plan import compile_text
from node.settings.times import WEEKDAYS
from node.sources.shows.schedule import Schedule
from node.sources.shows.sun import sun_time
from tests.support import reception

BERLIN, TROMSO = ("Europe/Berlin", 52.52, 13.4), ("Europe/Oslo", 69.65, 18.96)
REYKJAVIK, DHAKA = ("Atlantic/Reykjavik", 64.15, -21.94), ("Asia/Dhaka", 23.8, 90.4)


def row(start, end, play="a", **more):
    keys = {"play": play, "start": start, "end": end, **more}
    return "[[schedule]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def schedule(*rows, place=BERLIN):
    shows = '[shows]\ntimezone = "{}"\nlatitude = {}\nlongitude = {}\n'.format(*place) if place else ""
    return Schedule(compile_text(reception.settings(1, keys=shows + "".join(rows))).settings)


def listed(schedule, day, days=1):
    slots = schedule.slots(date.fromisoformat(day), days)
    return [f"{each.play} {each.start:%d %H:%M}-{each.end:%d %H:%M}" for each in slots]


def unix(text):
    return datetime.fromisoformat(text).timestamp()


def test_a_show_is_not_an_hour_out_after_the_clocks_change():
    evenings = schedule(row("18:00", "19:00"))
    times = ("27T16:30", "27T17:30", "28T16:30", "28T17:30")
    assert [bool(evenings.at(unix(f"2027-03-{each}Z"))) for each in times] == [False, True, True, False]


def test_a_skipped_time_moves_forward_and_a_repeated_one_runs_once():
    night = schedule(row("02:15", "02:45"))
    assert listed(night, "2027-03-28") == ["a 28 03:15-28 03:45"]
    assert night.at(unix("2027-10-31T02:30+02:00")) and not night.at(unix("2027-10-31T02:30+01:00"))


@pytest.mark.parametrize("keys", [{"days": ["sat"]}, {"last_day": "2027-12-04"}, {"last_day": "12-04"}])
def test_a_slot_over_midnight_belongs_to_the_day_of_its_start(keys):
    late = schedule(row("22:00", "01:00", **keys))
    assert late.at(unix("2027-12-05T00:59:59+01:00")).end.isoformat() == "2027-12-05T01:00:00+01:00"
    assert not late.at(unix("2027-12-05T01:00+01:00")) and not late.at(unix("2027-12-05T23:00+01:00"))


@pytest.mark.parametrize(
    ("first", "last", "start", "days"),
    [
        ("12-31", "01-01", "2027-12-29", [31, 1]),
        ("2027-12-31", "2028-01-01", "2027-12-29", [31, 1]),
        ("2027-12-31", "2028-01-01", "2028-12-29", []),
        ("02-29", "02-29", "2028-02-26", [29]),
        ("02-29", "02-29", "2027-02-26", []),
        ("02-27", "02-29", "2027-02-26", [27, 28]),
        ("12-30", None, "2027-12-29", [30, 31]),
        (None, "01-02", "2027-12-29", [1, 2]),
    ],
)
def test_dates(first, last, start, days):
    keys = {key: value for key, value in (("first_day", first), ("last_day", last)) if value}
    assert [
        each.start.day for each in schedule(row("18:00", "24:00", **keys)).slots(date.fromisoformat(start), 6)
    ] == days


def test_the_earlier_row_wins_and_the_other_starts_again():
    rows = row("18:00", "18:10"), row("17:00", "22:00", "b"), row("00:00", "24:00", "c", enabled=False)
    assert listed(schedule(*rows), "2027-12-04") == [
        "b 04 17:00-04 18:00",
        "a 04 18:00-04 18:10",
        "b 04 18:10-04 22:00",
    ]


def test_keys_differ_and_outlast_a_change_of_any_end_or_a_new_row():
    def keys(*rows):
        return [each.key for each in schedule(*rows).slots(date(2027, 12, 4), 2)]

    before = keys(row("18:00", "18:10"), row("sunset", "22:00", "b"))
    assert len(set(before)) == 6
    assert keys(row("08:00", "09:00", days=["wed"]), row("18:00", "18:30"), row("sunset", "01:00", "B")) == before


@pytest.mark.parametrize(
    ("place", "start", "end", "day", "slots"),
    [
        (BERLIN, "sunset-15", "01:00", "2027-12-21", ["a 21 15:39-22 01:00"]),
        (BERLIN, "dusk", "dawn", "2027-12-21", ["a 21 16:36-22 07:34"]),
        (BERLIN, "06:00", "sunrise", "2027-12-21", ["a 21 06:00-21 08:15"]),
        (BERLIN, "23:00", "sunrise", "2027-06-21", ["a 21 23:00-22 04:43"]),
        (BERLIN, "sunrise", "01:00", "2027-06-21", ["a 21 04:43-22 01:00"]),
        (REYKJAVIK, "sunset", "02:00", "2027-06-22", ["a 22 00:04-22 02:00"]),
        (TROMSO, "sunset", "23:00", "2027-12-21", ["a 21 11:42-21 23:00"]),
    ],
)
def test_sun_times(place, start, end, day, slots):
    sunny = schedule(row(start, end), place=place)
    assert listed(sunny, day) == slots and not sunny.findings(unix(f"{day}T12:00Z"))


@pytest.mark.parametrize(
    ("place", "start", "end", "why"),
    [
        (BERLIN, "sunset", "21:00", "its start, 21:33, is not before its end, 21:00"),
        (BERLIN, "06:00", "sunrise", "its start, 06:00, is not before its end, 04:43"),
        (TROMSO, "sunset", "03:00", "there is no sunset"),
        (REYKJAVIK, "dusk", "dawn", "there is no dusk"),
    ],
)
def test_a_slot_that_the_sun_leaves_no_room_for_does_not_play_and_says_why(place, start, end, why):
    summer = schedule(row(start, end), place=place)
    assert listed(summer, "2027-06-20", 3) == []
    assert [each.message for each in summer.findings(unix("2027-06-21T12:00Z"))] == [
        f"Row 1 of the schedule (a) does not play today: {why}."
    ]


@pytest.mark.parametrize("place", [BERLIN, DHAKA, ("Pacific/Kiritimati", 1.9, -157.4), ("Australia/Sydney", -34, 151)])
def test_each_day_of_a_year_has_its_sunrise_and_sunset(place):
    slots = schedule(row("sunrise", "sunset"), place=place).slots(date(2027, 1, 1), 365)
    assert [each.start.date() for each in slots] == [date(2027, 1, 1) + timedelta(day) for day in range(365)]
    for slot in slots[::9]:
        for at in (slot.start, slot.end):
            assert astral.sun.elevation(astral.Observer(*place[1:]), at, False) == pytest.approx(-0.833, abs=0.15)


@pytest.mark.parametrize("latitude", [-90, 90])
def test_at_a_pole_the_sun_sets_in_one_half_of_the_year(latitude):
    comes = [sun_time("sunset", unix(f"2027-{month}-21T12:00Z"), latitude, 0).comes for month in ("06", "12")]
    assert comes == [latitude < 0, latitude > 0]


def test_a_longitude_without_its_minus_sign_is_a_finding():
    [finding] = schedule(row("sunset", "01:00"), place=("America/Chicago", 41.9, 87.6)).findings(
        unix("2027-12-04T12:00Z")
    )
    assert finding.code == "place_and_zone_differ" and "00:09 in America/Chicago" in finding.message


def test_the_machines_zone_is_the_default(monkeypatch):
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "CST6CDT,M3.2.0,M11.1.0")
            time.tzset()
            own = schedule(row("02:30", "04:00"), place=None)
            starts = [each.start.isoformat() for each in own.slots(date(2027, 3, 13), 2)]
            assert starts == ["2027-03-13T02:30:00-06:00", "2027-03-14T03:30:00-05:00"]
    finally:
        time.tzset()


QUARTERS = st.integers(0, 96).map(lambda each: 15 * each)
ROWS = st.lists(st.tuples(QUARTERS, QUARTERS, st.sets(st.integers(0, 6), min_size=3)), min_size=1, max_size=5)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(ROWS, st.sampled_from([date(2027, 10, 30), date(2027, 12, 31), date(2028, 2, 28)]))
def test_it_agrees_with_a_watchman_who_looks_at_the_clock_each_minute(rows, first_day):
    """He does not count the hour that the clocks repeat in autumn."""
    zone, midnight = ZoneInfo(BERLIN[0]), datetime.combine(first_day, datetime.min.time())
    written = (
        row(*(f"{each // 60}:{each % 60:02}" for each in times), days=[WEEKDAYS[each] for each in days])
        for *times, days in rows
    )
    ours, seen, latest = schedule(*written), [], datetime.min
    for unix_s in range(*(int((midnight + timedelta(day)).replace(tzinfo=zone).timestamp()) for day in (0, 2)), 60):
        latest = max(latest, datetime.fromtimestamp(unix_s, UTC).astimezone(zone).replace(tzinfo=None))
        on = (
            (index, (latest - timedelta(ago)).date())
            for index, (start, end, days) in enumerate(rows)
            for ago in (1, 0)
            if (latest.weekday() - ago) % 7 in days
            and start <= latest.hour * 60 + latest.minute + 1440 * ago < end + 1440 * (end <= start)
        )
        seen.append((unix_s, winner := next(on, None)))
        if unix_s % 900 in (0, 840):
            assert (slot.row if (slot := ours.at(unix_s)) else None) == (winner and winner[0])
    starts = [(next(run)[0], winner[0]) for winner, run in groupby(seen, lambda each: each[1]) if winner]
    slots = [(each.start.timestamp(), each.row) for each in ours.slots(first_day, 2)]
    assert [each for each in slots if each[0] > seen[0][0]] == [each for each in starts if each[0] > seen[0][0]]
