"""Reads pcap and pcapng files, a packet at a time."""

import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from node.base.errors import UserError

MAX_RECORD_BYTES = 16 << 20
MAX_INTERFACES = 1024

# By a file's first bytes: its byte order, and its ticks in a second.
_PCAP = {
    struct.pack(f"{order}I", magic): (order, ticks)
    for magic, ticks in ((0xA1B2C3D4, 10**6), (0xA1B23C4D, 10**9))
    for order in "<>"
}
_SECTION = b"\n\r\r\n"
_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_INTERFACE, _SIMPLE_PACKET, _PACKET = 1, 3, 6  # pcapng's blocks
_RESOLUTION, _OFFSET = 9, 14  # an interface's options


class Record(NamedTuple):
    at_s: float
    link: int  # the LINKTYPE_ number
    frame: bytes


class _Interface(NamedTuple):
    link: int
    ticks: int  # in a second
    offset_s: int


class _Flawed(Exception):
    pass


class Capture:
    """Each iteration reads the file from its start, up to its end or its first `flaw`."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file, self.name = file, name
        self.flaw: str | None = None

    def __iter__(self) -> Iterator[Record]:
        self._file.seek(0)
        magic = self._file.read(4)
        self._file.seek(0)
        if magic.startswith(b"\x1f\x8b"):
            raise UserError(f"{self.name} is compressed. Unpack it with gunzip first.")
        if magic != _SECTION and magic not in _PCAP:
            raise UserError(f"{self.name} is not a capture. Save it from Wireshark as pcap or pcapng.")
        try:
            yield from self._pcapng() if magic == _SECTION else self._pcap(*_PCAP[magic])
        except _Flawed as flaw:
            self.flaw = str(flaw)
        except struct.error:  # a block too short for its kind
            self.flaw = "damaged"

    def _pcap(self, order: str, ticks: int) -> Iterator[Record]:
        link = struct.unpack(f"{order}20xI", self._read(24))[0] & 0xFFFF  # the rest describes the FCS
        while head := self._read(16, may_end=True):
            seconds, fraction, length = struct.unpack(f"{order}III4x", head)
            yield Record(seconds + fraction / ticks, link, self._read(length))

    def _pcapng(self) -> Iterator[Record]:
        order, at_s = "<", 0.0
        interfaces: list[_Interface] = []
        while head := self._read(12, may_end=True):
            if head.startswith(_SECTION):
                _require(head[8:] in _ORDERS)
                order, interfaces = _ORDERS[head[8:]], []
            kind, length = struct.unpack_from(f"{order}II", head)
            block = head + self._read(length - 12)
            _require(block[-4:] == head[4:8])
            body = block[8:-4]
            if kind == _INTERFACE:
                _require(len(interfaces) < MAX_INTERFACES)
                interfaces.append(_interface(order, body))
            elif kind == _PACKET:
                index, high, low, length = struct.unpack_from(f"{order}IIII", body)
                _require(index < len(interfaces) and 20 + length <= len(body))
                link, ticks, offset_s = interfaces[index]
                at_s = (high << 32 | low) / ticks + offset_s
                yield Record(at_s, link, body[20 : 20 + length])
            elif kind == _SIMPLE_PACKET:  # it has no time of its own
                _require(bool(interfaces))
                yield Record(at_s, interfaces[0].link, body[4:][: struct.unpack_from(f"{order}I", body)[0]])

    def _read(self, length: int, may_end: bool = False) -> bytes:
        _require(0 <= length <= MAX_RECORD_BYTES)
        data = self._file.read(length)
        if len(data) < length and (data or not may_end):
            raise _Flawed("cut short")
        return data


def _interface(order: str, body: bytes) -> _Interface:
    ticks, offset_s, at = 10**6, 0, 8
    while at + 4 <= len(body):
        code, length = struct.unpack_from(f"{order}HH", body, at)
        value = body[at + 4 : at + 4 + length]
        if code == _RESOLUTION and value:
            ticks = (2 if value[0] & 0x80 else 10) ** (value[0] & 0x7F)
        elif code == _OFFSET:
            (offset_s,) = struct.unpack(f"{order}q", value)
        at += 4 + length + -length % 4
    return _Interface(struct.unpack_from(f"{order}H", body)[0], ticks, offset_s)


def _require(sound: bool) -> None:
    if not sound:
        raise _Flawed("damaged")
