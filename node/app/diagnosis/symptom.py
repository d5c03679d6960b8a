"""A finding about what is being received or shown, and the change of settings that would clear it."""

from dataclasses import dataclass, field

from node.base.wording import TITLES, numbered, printable
from node.settings.problems import KeyPath
from node.sources.network.senders import Sender
from outputs.findings import Finding


@dataclass(frozen=True)
class Change:
    path: KeyPath
    value: object


@dataclass(frozen=True)
class Fix:
    label: str
    changes: tuple[Change, ...]


@dataclass(frozen=True)
class Symptom(Finding):
    subject: str = ""  # tells it from others with its code, whatever the figures in its message
    fix: Fix | None = field(default=None, hash=False)


def sender(protocol: str, address: str) -> str:
    return f"{TITLES[protocol]} from {address}"


def named(source: Sender) -> str:
    return sender(source.protocol, source.address) + (f" ({printable(source.name)})" if source.name else "")


def universes(numbers: set[int]) -> str:
    return numbered("universe", numbers)
