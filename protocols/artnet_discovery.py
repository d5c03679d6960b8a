"""ArtPoll, ArtPollReply and ArtAddress. `artnet.parse` checks the ID and hands these opcodes over."""

import struct
from dataclasses import dataclass
from enum import Enum, auto
from ipaddress import IPv4Address

from protocols.rejects import TOO_SHORT, Reject, malformed, unsupported
from protocols.text import cut

PORT = 6454
MAX_BIND_INDEX = 255
MAX_PORTS = 4  # of one reply; they share Net and SubNet

ID = b"Art-Net\0"
VERSION = 14
_OP_POLL, _OP_REPLY, _OP_ADDRESS = 0x2000, 0x2100, 0x6000
_TARGETED = 0x20
_OUTPUT = 0x80
_UNREGISTERED_OEM = 0x00FF
_SHORTEST_POLL, _SHORTEST_REPLY = 14, 207
_POLL = struct.Struct(">10xHBxHH")
_ADDRESS = struct.Struct(">10xHBB86x4sBxB")


class Command(Enum):
    CANCEL_MERGE = auto()
    LOCATE = auto()
    END_LOCATE = auto()
    LTP = auto()
    HTP = auto()


_COMMANDS = {
    0x01: Command.CANCEL_MERGE,
    0x02: Command.END_LOCATE,
    0x03: Command.END_LOCATE,
    0x04: Command.LOCATE,
    **dict.fromkeys(range(0x10, 0x14), Command.LTP),
    **dict.fromkeys(range(0x50, 0x54), Command.HTP),
}


@dataclass(slots=True)
class Poll:
    targets: range | None = None  # of universes; None: all


@dataclass(slots=True)
class Address:
    bind_index: int
    net: int
    subnet: int
    outputs: bytes
    command: Command | None  # None for all that we do not obey

    def universe(self, port: int, current: int, default: int) -> int:
        """The universe that it asks one of the four ports to take."""
        universe = 0
        for value, mask, shift in ((self.net, 0x7F, 8), (self.subnet, 15, 4), (self.outputs[port], 15, 0)):
            # Bit 7 programs the low bits, 0 restores the default, and the rest change nothing.
            chosen = value if value & 0x80 else (current if value else default) >> shift
            universe |= (chosen & mask) << shift
        return universe


@dataclass(slots=True)
class Port:
    universe: int
    outputting: bool = False
    merging: bool = False
    ltp: bool = False
    rdm: bool = False


@dataclass(slots=True)
class PollReply:
    address: IPv4Address
    mac: bytes
    short_name: str
    long_name: str
    report: str
    bind_index: int
    ports: list[Port]  # outputs only
    firmware: int = 0
    locating: bool = False
    readdressed: bool = False  # over the network
    dark_on_loss: bool = False
    refresh_hz: int = 0
    rdm: bool = False


Packet = Poll | PollReply | Address


def parse(opcode: int, datagram: bytes) -> Packet | Reject:
    if opcode == _OP_POLL:
        return _parse_poll(datagram)
    if opcode == _OP_REPLY:
        return _parse_reply(datagram)
    if opcode == _OP_ADDRESS:
        return _parse_address(datagram)
    return unsupported(f"their OpCode is 0x{opcode:04X}, and only ArtDmx (0x5000) carries levels")


def _parse_poll(datagram: bytes) -> Poll | Reject:
    _, flags, top, bottom = _POLL.unpack_from(datagram.ljust(_POLL.size, b"\0"))
    if len(datagram) < _SHORTEST_POLL:
        return TOO_SHORT
    return Poll(range(bottom, top + 1) if flags & _TARGETED else None)


def _parse_address(datagram: bytes) -> Address | Reject:
    if len(datagram) < _ADDRESS.size:
        return TOO_SHORT
    version, net, bind_index, outputs, subnet, command = _ADDRESS.unpack_from(datagram)
    if version < VERSION:
        return malformed(f"their ArtAddress has ProtVer {version}, and must have {VERSION} or later")
    return Address(bind_index or 1, net, subnet, outputs, _COMMANDS.get(command))


def _parse_reply(datagram: bytes) -> PollReply | Reject:
    if len(datagram) < _SHORTEST_REPLY:
        return TOO_SHORT
    reply = datagram.ljust(239, b"\0")
    base = (reply[18] & 0x7F) << 8 | (reply[19] & 15) << 4
    ports = zip(reply[174:178][: reply[173]], reply[182:186], reply[190:194], reply[213:217], strict=False)
    rdm = bool(reply[23] & 0x02)
    return PollReply(
        address=IPv4Address(reply[10:14]),
        mac=reply[201:207],
        short_name=_text(reply[26:44]),
        long_name=_text(reply[44:108]),
        report=_text(reply[108:172]),
        bind_index=reply[211] or 1,
        ports=[
            Port(base | universe & 15, bool(good & 0x80), bool(good & 0x08), bool(good & 0x02), rdm and more < 0x80)
            for kind, good, universe, more in ports
            if kind & _OUTPUT
        ],
        firmware=int.from_bytes(reply[16:18]),
        locating=reply[23] & 0xC0 == 0x40,
        readdressed=reply[23] & 0x30 == 0x20,
        dark_on_loss=reply[217] & 0xC0 == 0x40,
        refresh_hz=int.from_bytes(reply[226:228]),
        rdm=rdm,
    )


def build_poll() -> bytes:
    return ID + _OP_POLL.to_bytes(2, "little") + VERSION.to_bytes(2) + bytes(10)


def build_reply(reply: PollReply) -> bytes:
    ports = reply.ports
    fields = {
        0: ID + _OP_REPLY.to_bytes(2, "little"),
        10: reply.address.packed + PORT.to_bytes(2, "little") + reply.firmware.to_bytes(2),
        18: [ports[0].universe >> 8, ports[0].universe >> 4 & 15] if ports else [],
        20: _UNREGISTERED_OEM.to_bytes(2),
        23: [(0x40 if reply.locating else 0xC0) | (0x20 if reply.readdressed else 0x10) | 0x02 * reply.rdm],
        26: cut(reply.short_name, 17),
        44: cut(reply.long_name, 63),
        108: cut(reply.report, 63),
        173: [len(ports)],
        174: [_OUTPUT] * len(ports),
        178: [0x08] * len(ports),  # no input
        182: [0x80 * port.outputting | 0x08 * port.merging | 0x02 * port.ltp for port in ports],
        # The standard reads the low nibble only. OLA compares the whole byte, so the SubNet goes above it.
        190: [port.universe & 255 for port in ports],
        201: reply.mac + reply.address.packed,
        211: [reply.bind_index, 0x09 | 0x20 * reply.locating],  # web UI; 15-bit addresses; squawking
        213: [0x30 if port.rdm else 0xB0 for port in ports],  # RDM's discovery never runs
        217: [0x40 * reply.dark_on_loss],
        226: min(reply.refresh_hz, 0xFFFF).to_bytes(2),
    }
    datagram = bytearray(239)
    for at, field in fields.items():
        datagram[at : at + len(field)] = field
    return bytes(datagram)


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode(errors="replace")
