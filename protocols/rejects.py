from enum import StrEnum


class Reject(StrEnum):
    """Why a datagram gave no packet. Parsers return these: bad datagrams are too ordinary for exceptions."""

    MALFORMED = "malformed"
    UNSUPPORTED = "unsupported"
