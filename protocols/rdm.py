"""RDM (E1.20) as Art-Net carries it, for a responder. `artnet.parse` checks the ID and hands these opcodes over.

A UID is one number: 16 bits of manufacturer, then 32 of device.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from protocols.artnet_discovery import ID, VERSION
from protocols.rejects import TOO_SHORT, Reject, malformed

PROTOTYPE = 0x7FF0  # the first of the manufacturer IDs that are set aside for prototypes
ALL_DEVICES = 0xFFFFFFFF
MAX_TEXT = 32

OPCODES = _OP_TOD_REQUEST, _OP_TOD_DATA, _OP_TOD_CONTROL, _OP_RDM = 0x8000, 0x8100, 0x8200, 0x8300
_MAX_ASKED = 32
_BODY_AT = 24
_START_CODE, _SUB_START_CODE = 0xCC, 0x01  # Art-Net leaves the first out, but the length and the checksum count it
_GET, _SET = 0x20, 0x30
_ACK, _NACK = 0, 2
_HEADER = struct.Struct(">BB6s6sBBBHBHB")


class Nack(IntEnum):
    UNKNOWN_PID = 0
    FORMAT_ERROR = 1
    WRITE_PROTECT = 4
    UNSUPPORTED_COMMAND_CLASS = 5
    DATA_OUT_OF_RANGE = 6
    SUB_DEVICE_OUT_OF_RANGE = 9


@dataclass(slots=True)
class TodRequest:
    """For the table of devices of some universes. An ArtTodControl earns the same answer."""

    universes: list[int]


@dataclass(slots=True)
class Request:
    universe: int
    destination: int
    source: int
    transaction: int
    sub_device: int
    is_set: bool
    pid: int
    data: bytes

    @property
    def is_broadcast(self) -> bool:
        return self.destination & ALL_DEVICES == ALL_DEVICES

    def is_for(self, uid: int) -> bool:
        return self.destination in (uid, uid | ALL_DEVICES, 0xFFFF << 32 | ALL_DEVICES)


class Other:
    """Another node's answer, or a discovery command, which is for a DMX line alone."""


Packet = TodRequest | Request | Other
_OTHER = Other()


def parse(opcode: int, datagram: bytes) -> Packet | Reject:
    if len(datagram) < _BODY_AT:
        return TOO_SHORT
    net, low = (datagram[21] & 0x7F) << 8, datagram[23]
    if opcode == _OP_RDM:
        return _parse_message(net | low, datagram[_BODY_AT:])
    if opcode == _OP_TOD_REQUEST:  # there, `low` counts the universes
        asked = datagram[_BODY_AT : _BODY_AT + min(low, _MAX_ASKED)]
        return TodRequest([net | each for each in dict.fromkeys(asked)])
    return TodRequest([net | low]) if opcode == _OP_TOD_CONTROL else _OTHER


def _parse_message(universe: int, message: bytes) -> Request | Other | Reject:
    if len(message) < _HEADER.size:
        return TOO_SHORT
    code, length, to, source, transaction, _, _, sub_device, command, pid, count = _HEADER.unpack_from(message)
    end = _HEADER.size + count
    if code != _SUB_START_CODE:
        return malformed(f"their RDM message begins with 0x{code:02X}, and must begin with 0x01")
    if length != end + 1 or len(message) < end + 2:
        return malformed("their RDM message is not as long as it says")
    if message[end : end + 2] != _checksum(message[:end]):
        return malformed("their RDM message has a wrong checksum")
    if command not in (_GET, _SET):
        return _OTHER
    uids, data = (int.from_bytes(to), int.from_bytes(source)), message[_HEADER.size : end]
    return Request(universe, *uids, transaction, sub_device, command == _SET, pid, data)


def build_table(universe: int, bind_index: int, port: int, uids: Sequence[int]) -> bytes:
    """An ArtTodData. `port` counts from 1."""
    listed = struct.pack(">HBB", len(uids), 0, len(uids)) + b"".join(each.to_bytes(6) for each in uids)
    return _envelope(_OP_TOD_DATA, universe, bind_index, port) + listed


def build_reply(request: Request, answer: bytes | Nack) -> bytes:
    kind, data = (_NACK, answer.to_bytes(2)) if isinstance(answer, Nack) else (_ACK, answer)
    uids, command = (request.source.to_bytes(6), request.destination.to_bytes(6)), _SET if request.is_set else _GET
    echoed = request.transaction, kind, 0, request.sub_device, command + 1, request.pid
    message = _HEADER.pack(_SUB_START_CODE, 1 + _HEADER.size + len(data), *uids, *echoed, len(data)) + data
    return _envelope(_OP_RDM, request.universe) + message + _checksum(message)


def _envelope(opcode: int, universe: int, bind_index: int = 0, port: int = 0) -> bytes:
    fields = struct.pack(">HBB6xBBxB", VERSION, 1, port, bind_index, *divmod(universe, 256))
    return ID + opcode.to_bytes(2, "little") + fields


def _checksum(message: bytes) -> bytes:
    return ((_START_CODE + sum(message)) & 0xFFFF).to_bytes(2)
