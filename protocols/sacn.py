"""sACN, ANSI E1.31-2018. Universes count from 1."""

import struct
from dataclasses import dataclass

from protocols.rejects import Reject

PORT = 5568
MAX_UNIVERSE = 63999
MAX_PRIORITY = 200
LOSS_S = 2.5

PREVIEW, TERMINATED, FORCE_SYNC = 0x80, 0x40, 0x20  # bits of Data.options
LEVELS, SLOT_PRIORITIES = 0x00, 0xDD  # start codes

_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\0\0\0"
_ROOT_DATA, _ROOT_EXTENDED, _FRAMING_DATA, _FRAMING_SYNC = 4, 8, 2, 1
_ADDRESSING = b"\x02\xa1\x00\x00\x00\x01"  # set property; one byte each, from address 0 in steps of 1
_DATA = struct.Struct(">16sHI16sHI64sBHBBHH6sHB")
_SYNC = struct.Struct(">16sHI16sHIBH2x")
_FLAGS = 0x7000
CID_AT, SEQUENCE_AT, SLOTS_AT, SYNC_SEQUENCE_AT = slice(22, 38), 111, 126, 44


@dataclass(slots=True)
class Data:
    cid: bytes
    name: bytes  # as sent: `source_name` makes it text
    priority: int
    sync_address: int
    sequence: int
    options: int
    universe: int
    start_code: int
    slots: bytes


@dataclass(slots=True)
class Sync:
    cid: bytes
    sequence: int
    sync_address: int


def group(universe: int) -> str:
    return f"239.255.{universe >> 8}.{universe & 255}"


def source_name(name: bytes) -> str:
    return name.partition(b"\0")[0].decode(errors="replace")


def shortened(datagram: bytes, slots: int) -> bytes:
    """A data packet with only its first slots."""
    short = bytearray(datagram[: SLOTS_AT + slots])
    for at in (16, 38, 115):
        short[at : at + 2] = (_FLAGS + len(short) - at).to_bytes(2)
    short[SLOTS_AT - 3 : SLOTS_AT - 1] = (1 + slots).to_bytes(2)
    return bytes(short)


def parse(datagram: bytes) -> Data | Sync | Reject:
    if len(datagram) < _DATA.size:
        return _parse_other(datagram)
    (
        preamble, root_length, root, cid, framing_length, framing, name, priority, sync_address, sequence, options,
        universe, dmp_length, addressing, count, start_code,
    ) = _DATA.unpack_from(datagram)  # fmt: skip
    if root != _ROOT_DATA:
        return _parse_other(datagram)
    end = _DATA.size - 1 + count  # the count includes the start code
    if (
        preamble == _PREAMBLE
        and framing == _FRAMING_DATA
        and addressing == _ADDRESSING
        and 0 < count <= 513
        and end <= len(datagram)
        and root_length + 16 == framing_length + 38 == dmp_length + 115 == _FLAGS + end
        and priority <= MAX_PRIORITY
        and 0 < universe <= MAX_UNIVERSE
    ):
        return Data(cid, name, priority, sync_address, sequence, options, universe, start_code, datagram[SLOTS_AT:end])
    return Reject.MALFORMED


def _parse_other(datagram: bytes) -> Sync | Reject:
    if len(datagram) < _SYNC.size:
        return Reject.MALFORMED
    preamble, root_length, root, cid, framing_length, framing, sequence, address = _SYNC.unpack_from(datagram)
    if preamble != _PREAMBLE or root == _ROOT_DATA:
        return Reject.MALFORMED
    if (root, framing) != (_ROOT_EXTENDED, _FRAMING_SYNC):
        return Reject.UNSUPPORTED
    if root_length + 16 == framing_length + 38 == _FLAGS + _SYNC.size and 0 < address <= MAX_UNIVERSE:
        return Sync(cid, sequence, address)
    return Reject.MALFORMED
