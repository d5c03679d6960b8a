"""What a check is given, and what it answers."""

from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from node.base.interfaces import Interface, interfaces
from node.settings.plan import load
from node.settings.problems import BadSettings
from node.tools.client import USUAL_PORTS
from node.tools.doctor.listeners import RunningNode, find_node
from outputs.findings import Finding
from outputs.inventory import list_devices


class Verdict(NamedTuple):
    level: Literal["ok", "note", "problem"]  # only a problem must be put right
    finding: Finding


def ok(message: str) -> Verdict:
    return Verdict("ok", Finding("ok", message, ""))


def note(finding: Finding) -> Verdict:
    return Verdict("note", finding)


def problem(finding: Finding) -> Verdict:
    return Verdict("problem", finding)


class Visit:
    """With no file, or a bad one, the plan is the default node's: the machine can be examined all the same."""

    def __init__(self, file: Path | None) -> None:
        self.file = file
        self.bad_settings: BadSettings | None = None
        try:
            self.plan = load(file)
        except BadSettings as bad:
            self.plan, self.bad_settings = load(None), bad
        self.devices, self.broken_drivers = list_devices()

    @property
    def has_outputs(self) -> bool:
        return bool(self.file and not self.bad_settings)

    @cached_property
    def interfaces(self) -> list[Interface]:
        return interfaces(self.plan.settings.node.interface)

    @cached_property
    def web_port(self) -> int:
        """With no settings to go by, where a node is running."""
        running = (port for port in USUAL_PORTS if not self.has_outputs and find_node(port))
        return next(running, self.plan.settings.web.port)

    @cached_property
    def node(self) -> RunningNode | None:
        return find_node(self.web_port)
