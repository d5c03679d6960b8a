"""DDP, the Distributed Display Protocol. Offsets count bytes from 0."""

import struct
from dataclasses import dataclass, field

from protocols.lengths import level_count
from protocols.rejects import TOO_SHORT, Reject, foreign, malformed, unsupported

PORT = 4048
SEQUENCE_AT, HEADER_BYTES = 1, 10
MAX_DATA = 1440  # by convention; longer packets are accepted
LOSS_S = 2.5
SYNC_LOSS_S = 0.25
CONFIG, STATUS = 250, 251  # the IDs that hold JSON

_HEADER = struct.Struct(">BBBBIH")
_VERSION_BITS, _VERSION = 0xC0, 0x40
_TIMECODE, _STORAGE, _REPLY, _QUERY, _PUSH = 0x10, 0x08, 0x04, 0x02, 0x01
DISPLAY, LAST_DISPLAY, ALL = 1, 245, 255  # the IDs for levels
_RGB8 = 0x0B
# The data types that say what a pixel is. Older WLED has 0x0A and 0x1A for 8 bits.
PIXEL_TYPES = {0x0A: "rgb", _RGB8: "rgb", 0x0C: "rgb16", 0x1A: "rgbw", 0x1B: "rgbw", 0x1C: "rgbw16"}
TYPE_AT = 2


@dataclass(slots=True)
class Data:
    offset: int
    sequence: int  # 1–15; 0: the sender does not count
    push: bool
    levels: bytes
    destination: int = DISPLAY
    levels_at: int = field(default=_HEADER.size, compare=False)  # in the datagram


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
        return TOO_SHORT
    # The data type is passed over: senders disagree about it, so the settings say what a pixel is.
    flags, sequence, _, destination, offset, length = _HEADER.unpack_from(datagram)
    if flags & _VERSION_BITS != _VERSION:
        return foreign("DDP", f"version, {flags >> 6},")
    if flags & _QUERY:  # its length is how much to read; to answer a reply could start an endless exchange
        if flags & _REPLY or 0 < length == len(datagram) - _HEADER.size:
            return unsupported("their query flag is set, though they bring data")
        return Query(destination, offset)
    start = _HEADER.size + 4 if flags & _TIMECODE else _HEADER.size
    if (present := len(datagram) - start) != length:
        if present <= 0:
            return TOO_SHORT if present else malformed(f"their length is {length}, and they have no data")
        counts_pixels = present in (3 * length, 4 * length) and present != MAX_DATA  # which may be a whole buffer
        if length or datagram[start:].strip(b"\0"):  # else it is a push alone, padded
            length = present if counts_pixels else level_count(length, present)
    if flags & (_STORAGE | _REPLY) or LAST_DISPLAY < destination < ALL:
        if flags & _REPLY and destination in (CONFIG, STATUS):
            return Reply(destination, datagram[start : start + length].rstrip(b"\0"))
        if flags & (_STORAGE | _REPLY):
            return unsupported(f"their {'storage' if flags & _STORAGE else 'reply'} flag is set")
        return unsupported(f"their destination ID is {destination}", f"Have it send its levels to ID {DISPLAY}.")
    return Data(offset, sequence & 15, flags & _PUSH == _PUSH, datagram[start : start + length], destination, start)


def build_data(offset: int, data: bytes, sequence: int, push: bool) -> bytes:
    return _HEADER.pack(_VERSION | (_PUSH if push else 0), sequence, _RGB8, DISPLAY, offset, len(data)) + data


def build_query(subject: int) -> bytes:
    return _HEADER.pack(_VERSION | _QUERY, 0, 0, subject, 0, 0)


def build_reply(subject: int, body: bytes) -> bytes:
    """An empty body says that the subject cannot be read."""
    # xLights ignores the length and reads to a NUL. It lies past the length, so others get clean JSON.
    return _HEADER.pack(_VERSION | _REPLY | _PUSH, 0, 0, subject, 0, len(body)) + (body and body + b"\0")
