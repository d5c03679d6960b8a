"""What is wrong with a settings file, collected so that all of it is reported at once."""

import difflib
import json
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from node.base.errors import UserError

KeyPath = tuple[str | int, ...]
MOST_SHOWN = 50
PASSWORD = re.compile(r"passw|\b(pass|pwd?)\b|://.*@", re.IGNORECASE)  # what a key or a line with one looks like
NO_PASSWORDS = (
    "Remove it, as anyone may read the settings. "
    "Set the MQTT password by PUT /api/v1/mqtt/password or PIXELNODE_MQTT_PASSWORD."
)


@dataclass(frozen=True)
class Problem:
    path: KeyPath
    cause: str
    remedy: str

    @property
    def key(self) -> str:
        """As people count: the first output is outputs[1]."""
        return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in self.path).lstrip(".")

    def __str__(self) -> str:
        return f"{self.key}: {self.cause} {self.remedy}" if self.path else f"{self.cause} {self.remedy}"


class Problems(list[Problem]):
    @property
    def is_full(self) -> bool:
        return len(self) >= MOST_SHOWN

    def add(self, path: KeyPath, cause: str, remedy: str) -> None:
        """A key's first problem is its real one: any later comes from the default that stood in for it."""
        if not self.is_full and not any(problem.path == path for problem in self):
            self.append(Problem(path, cause, remedy))


class BadSettings(UserError):
    def __init__(self, file: str, problems: list[Problem]) -> None:
        super().__init__("\n".join(f"{file}: {problem}" for problem in problems))
        self.problems = problems


def quoted(value: object) -> str:
    """A user's value, short and on one line."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except ValueError:  # a number with thousands of digits
        return "This value"
    return text if len(text) <= 60 else f"{text[:59]}…"


def unknown(value: object, choices: Collection[str]) -> tuple[str, str]:
    """The cause and the remedy for a word that is none of the choices."""
    guess = did_you_mean(str(value).strip().lower(), [each.lower() for each in choices])
    choose = f"Choose from {', '.join(list(choices)[:30])}."
    return f"{quoted(value)} is not known.", f"{guess} {choose}" if guess else choose


def did_you_mean(word: str, choices: Iterable[str]) -> str | None:
    close = difflib.get_close_matches(word[:60], list(choices), n=1)
    return f"Did you mean {close[0]}?" if close else None
