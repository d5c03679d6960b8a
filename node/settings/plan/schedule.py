"""The checks between the schedule's keys."""

from node.settings.model import Settings
from node.settings.problems import Problems


def check_schedule(settings: Settings, problems: Problems) -> None:
    pass
