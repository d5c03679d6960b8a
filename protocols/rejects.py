"""Why a datagram gave no packet. Parsers return these: bad datagrams are too ordinary for exceptions."""

from dataclasses import dataclass
from typing import Literal

_OTHER_WAY = "Update the sender's software, or have it send another protocol."


@dataclass(frozen=True, slots=True)
class Reject:
    reason: Literal["malformed", "unsupported"]
    cause: str  # names the field, and reads on from "its packets are dropped, because"
    remedy: str


def malformed(cause: str, remedy: str = _OTHER_WAY) -> Reject:
    return Reject("malformed", cause, remedy)


def unsupported(cause: str, remedy: str = "If it should light these pixels, have it send levels.") -> Reject:
    return Reject("unsupported", cause, remedy)


TOO_SHORT = malformed("they end inside their header")


def foreign(title: str, field: str) -> Reject:
    return malformed(
        f"their {field} is not that of {title}", "Check the sender's protocol, and the port that it sends to."
    )
