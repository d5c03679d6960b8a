"""FPP's MultiSync: what a leader plays, and where it is. Our own packets travel as those of an FPP plug-in.

Commands and events are not read at all. The ping is in `fpp`.
"""

import math
import struct
from dataclasses import dataclass
from enum import IntEnum

from protocols.text import cut

MOST_NAME_BYTES = 255
SLOWEST, FASTEST = 0.1, 2.0  # a beacon's rate

_MAGIC, _HEADER_BYTES = b"FPPD", 7
_SYNC_TYPE, _BLANK_TYPE, _PLUGIN_TYPE = b"\1", b"\3", b"\5"
_BEACON, _REPORT = b"pixelnode\0B", b"pixelnode\0R"
_SYNC_FIELDS = struct.Struct("<BBIf")
_BEACON_FIELDS = struct.Struct("<QdIBddd")
_REPORT_FIELDS = struct.Struct("<d")
_HAS_UPCOMING = 0x80
_MOST_S = 1e10


class Action(IntEnum):
    START = 0
    STOP = 1
    SYNC = 2
    OPEN = 3


class State(IntEnum):
    DARK = 0
    HOLDING = 1  # its last picture, while it opens something else
    PLAYING = 2
    PAUSED = 3


@dataclass(frozen=True)
class Sync:
    action: Action
    name: str
    frame: int = 0
    seconds: float = 0.0
    is_media: bool = False


@dataclass(frozen=True)
class Blank:
    pass


@dataclass(frozen=True)
class Beacon:
    """All that a node's followers need, so any one may be lost. An empty name stands for a dark pause."""

    run: int  # random, and new each time that the node begins to lead
    sent_s: float  # by its monotonic clock
    state: State
    number: int = 0  # counts the items that it has begun
    name: str = ""
    position_s: float = 0.0
    rate: float = 1.0  # of the position against that clock, as it may follow a sound card
    length_s: float = math.inf
    upcoming: str | None = None


@dataclass(frozen=True)
class Report:
    """From a follower to its leader."""

    name: str
    item: str | None
    error_s: float | None  # how far it is ahead
    problem: str | None


Packet = Sync | Blank | Beacon | Report


def parse(datagram: bytes) -> Packet | None:
    """None for any other packet, and for a damaged one. UDP cuts no datagram, so the length field is not needed."""
    if len(datagram) < _HEADER_BYTES or not datagram.startswith(_MAGIC):
        return None
    kind, body = datagram[4:5], datagram[_HEADER_BYTES:]
    try:
        if kind == _SYNC_TYPE:
            return _sync(body)
        if kind == _PLUGIN_TYPE and body.startswith(_BEACON):
            return _beacon(body.removeprefix(_BEACON))
        if kind == _PLUGIN_TYPE and body.startswith(_REPORT):
            return _report(body.removeprefix(_REPORT))
    except (struct.error, ValueError):
        return None
    return Blank() if kind == _BLANK_TYPE and not any(body) else None


def build(packet: Packet) -> bytes:
    match packet:
        case Sync(action, name, frame, seconds, is_media):
            kind, body = _SYNC_TYPE, _SYNC_FIELDS.pack(action, is_media, frame, seconds) + _joined(name)
        case Blank():
            kind, body = _BLANK_TYPE, b""
        case Beacon(run, sent_s, state, number, name, position_s, rate, length_s, upcoming):
            flags = state | _HAS_UPCOMING * (upcoming is not None)
            fields = _BEACON_FIELDS.pack(run, sent_s, number, flags, position_s, rate, length_s)
            kind, body = _PLUGIN_TYPE, _BEACON + fields + _joined(name, upcoming)
        case Report(name, item, error_s, problem):
            fields = _REPORT_FIELDS.pack(math.nan if error_s is None else error_s)
            kind, body = _PLUGIN_TYPE, _REPORT + fields + _joined(name, item, problem)
    return _MAGIC + kind + len(body).to_bytes(2, "little") + body


def _sync(body: bytes) -> Sync | None:
    action, kind, frame, seconds = _SYNC_FIELDS.unpack_from(body)
    [name] = _texts(body[_SYNC_FIELDS.size :], 1)
    is_sound = name and kind <= 1 and 0 <= seconds < _MOST_S
    return Sync(Action(action), name, frame, seconds, bool(kind)) if is_sound else None


def _beacon(body: bytes) -> Beacon | None:
    run, sent_s, number, flags, position_s, rate, length_s = _BEACON_FIELDS.unpack_from(body)
    name, upcoming = _texts(body[_BEACON_FIELDS.size :], 2)
    if not (abs(sent_s) < _MOST_S and abs(position_s) < _MOST_S and SLOWEST <= rate <= FASTEST and length_s > 0):
        return None
    state, has_upcoming = State(flags & ~_HAS_UPCOMING), flags & _HAS_UPCOMING
    return Beacon(run, sent_s, state, number, name, position_s, rate, length_s, upcoming if has_upcoming else None)


def _report(body: bytes) -> Report:
    [error_s] = _REPORT_FIELDS.unpack_from(body)
    name, item, problem = _texts(body[_REPORT_FIELDS.size :], 3)
    return Report(name, item or None, error_s if abs(error_s) < _MOST_S else None, problem or None)


def _texts(data: bytes, count: int) -> list[str]:
    """Each ends in a NUL. What follows them is left for later versions."""
    texts = data.split(b"\0", count)[:-1]
    if len(texts) < count or any(len(each) > MOST_NAME_BYTES for each in texts):
        raise ValueError
    return [each.decode(errors="replace") for each in texts]


def _joined(*texts: str | None) -> bytes:
    return b"".join(cut(each or "", MOST_NAME_BYTES) + b"\0" for each in texts)
