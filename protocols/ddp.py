"""DDP, the Distributed Display Protocol. Offsets count bytes from 0."""

import struct
from dataclasses import dataclass

from protocols.rejects import Reject

PORT = 4048
SEQUENCE_AT = 1
MAX_DATA = 1440  # by convention; longer packets are accepted
LOSS_S = 2.5
SYNC_LOSS_S = 0.25
CONFIG, STATUS = 250, 251  # the IDs that hold JSON

_HEADER = struct.Struct(">BBBBIH")
_VERSION_BITS, _VERSION = 0xC0, 0x40
_TIMECODE, _STORAGE, _REPLY, _QUERY, _PUSH = 0x10, 0x08, 0x04, 0x02, 0x01
_DISPLAY, _ALL = 1, 255
_RGB8 = 0x0B


@dataclass(slots=True)
class Data:
    offset: int
    sequence: int  # 1–15; 0: the sender does not count
    push: bool
    levels: bytes


@dataclass(slots=True)
class Query:
    subject: int  # the ID that it reads
    offset: int


@dataclass(slots=True)
class Reply:
    subject: int
    body: bytes


def parse(datagram: bytes) -> Data | Query | Reply | Reject:
    if len(datagram) < _HEADER.size:
        return Reject.MALFORMED
    # The data type is passed over: senders disagree about it, so the settings say what a pixel is.
    flags, sequence, _, destination, offset, length = _HEADER.unpack_from(datagram)
    if flags & _VERSION_BITS != _VERSION:
        return Reject.MALFORMED
    if flags & _QUERY:  # its length is how much to read; to answer a reply could start an endless exchange
        return Reject.UNSUPPORTED if flags & _REPLY else Query(destination, offset)
    start = _HEADER.size + (4 if flags & _TIMECODE else 0)
    if len(datagram) < start + length:
        return Reject.MALFORMED
    if flags & _REPLY and destination in (CONFIG, STATUS):
        return Reply(destination, datagram[start : start + length].rstrip(b"\0"))
    if flags & (_STORAGE | _REPLY) or destination not in (_DISPLAY, _ALL):
        return Reject.UNSUPPORTED
    return Data(offset, sequence & 15, bool(flags & _PUSH), datagram[start : start + length])


def build_data(offset: int, data: bytes, sequence: int, push: bool) -> bytes:
    return _HEADER.pack(_VERSION | (_PUSH if push else 0), sequence, _RGB8, _DISPLAY, offset, len(data)) + data


def build_query(subject: int) -> bytes:
    return _HEADER.pack(_VERSION | _QUERY, 0, 0, subject, 0, 0)


def build_reply(subject: int, body: bytes) -> bytes:
    """An empty body says that the subject cannot be read."""
    # xLights ignores the length and reads to a NUL. It lies past the length, so others get clean JSON.
    return _HEADER.pack(_VERSION | _REPLY | _PUSH, 0, 0, subject, 0, len(body)) + (body and body + b"\0")
