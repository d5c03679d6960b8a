"""The checks between the schedule's keys."""

from importlib import import_module

from node.settings.model import Settings
from node.settings.problems import Problems
from node.settings.times import Day, TimeOfDay


def check_schedule(settings: Settings, problems: Problems) -> None:
    for index, row in enumerate(settings.schedule):
        if not row:
            continue
        if sun := TimeOfDay.of(row.start).sun or TimeOfDay.of(row.end).sun:
            import_module("astral.sun")  # now, as a plan is made off the event loop
            for key in ("latitude", "longitude"):
                if getattr(settings.shows, key) is None:
                    cause = f"It is missing, and row {index + 1} of the schedule needs it to find {sun}."
                    remedy = "Set both in [shows], from a map: New York has latitude = 40.7 and longitude = -74.0."
                    problems.add(("shows", key), cause, remedy)
        if row.first_day and row.last_day:
            first, last, path = Day.of(row.first_day), Day.of(row.last_day), ("schedule", index, "last_day")
            if bool(first.year) != bool(last.year):
                problems.add(path, "Only one of first_day and last_day has a year.", "Give both a year, or neither.")
            elif first.year and last < first:
                problems.add(path, f"It is before first_day, {first}.", "Correct it. Is it in the next year?")
