"""How a problem is told: always a cause and a remedy."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Finding:
    code: str
    message: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"

    def about(self, subject: str) -> "Finding":
        return replace(self, message=f"{subject}: {self.message}")


class Logged(Finding):
    """One that a driver has written to the log itself."""


class Refusal(Exception):
    """A setting that cannot work. `key` is the one to change."""

    def __init__(self, key: str, cause: str, remedy: str) -> None:
        super().__init__(f"{cause} {remedy}")
        self.key, self.cause, self.remedy = key, cause, remedy


class Fault(Exception):
    """A device that cannot be used right now. The output tries again."""

    def __init__(self, code: str, cause: str, remedy: str) -> None:
        self.finding = Finding(code, cause, remedy)
        super().__init__(str(self.finding))
