"""sACN, ANSI E1.31-2018, and the draft before it. Universes count from 1."""

import struct
from dataclasses import dataclass

from protocols.lengths import level_count
from protocols.rejects import TOO_SHORT, Reject, foreign, malformed, unsupported

PORT = 5568
MAX_UNIVERSE = 63999
MAX_PRIORITY = 200
LOSS_S = 2.5
DISCOVERY_UNIVERSE, DISCOVERY_S = 64214, 10.0  # where senders list their universes, and how often

PREVIEW, TERMINATED, FORCE_SYNC = 0x80, 0x40, 0x20  # bits of Data.options
LEVELS, SLOT_PRIORITIES = 0x00, 0xDD  # start codes

_ID = b"ASC-E1.17\0\0\0"
_ROOT_DRAFT, _ROOT_DATA, _ROOT_EXTENDED = 3, 4, 8
_FRAMING_DATA, _FRAMING_SYNC, _FRAMING_DISCOVERY = 2, 1, 2
_ROOT = struct.Struct(">4x12s2xI16s2xI")  # and the framing layer's vector
_DATA = struct.Struct(">64sBHBBH2xBBHHHB")
_DRAFT = struct.Struct(">32sBBH2xBBHHH")
_SYNC = struct.Struct(">BH")
_LAYERS_AT, _LIST_AT = (16, 38, 115), 120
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
    slots_at: int = SLOTS_AT  # in the datagram, as is the next
    sequence_at: int = SEQUENCE_AT


@dataclass(slots=True)
class Sync:
    cid: bytes
    sequence: int
    sync_address: int


@dataclass(slots=True)
class Discovery:
    """One page of the universes that a source sends."""

    cid: bytes
    name: bytes
    page: int
    universes: tuple[int, ...]


def group(universe: int) -> str:
    return f"239.255.{universe >> 8}.{universe & 255}"


def source_name(name: bytes) -> str:
    return name.partition(b"\0")[0].decode(errors="replace")


def shortened(datagram: bytes, slots: int) -> bytes:
    """A data packet with only its first slots."""
    short = bytearray(datagram[: SLOTS_AT + slots])
    for at in _LAYERS_AT:
        short[at : at + 2] = (_FLAGS + len(short) - at).to_bytes(2)
    short[SLOTS_AT - 3 : SLOTS_AT - 1] = (1 + slots).to_bytes(2)
    return bytes(short)


def parse(datagram: bytes) -> Data | Sync | Discovery | Reject:
    if len(datagram) < _ROOT.size + _SYNC.size:
        return TOO_SHORT if _ID.startswith(datagram[4:16]) else foreign("sACN", "packet identifier")
    identifier, root, cid, framing = _ROOT.unpack_from(datagram)
    if identifier != _ID:
        return foreign("sACN", "packet identifier")
    if root == _ROOT_EXTENDED and framing == _FRAMING_SYNC:
        sequence, address = _SYNC.unpack_from(datagram, _ROOT.size)
        return Sync(cid, sequence, address) if 0 < address <= MAX_UNIVERSE else _no_universe("sync address", address)
    if root == _ROOT_EXTENDED and framing == _FRAMING_DISCOVERY:
        return _parse_discovery(datagram, cid)
    if root not in (_ROOT_DATA, _ROOT_DRAFT):
        return unsupported(f"their root vector is {root} and their framing vector {framing}, where levels have 4 and 2")
    if framing != _FRAMING_DATA:
        return malformed(f"their framing vector is {framing}, and must be 2")
    return _parse_data(datagram, cid) if root == _ROOT_DATA else _parse_draft(datagram, cid)


def _parse_data(datagram: bytes, cid: bytes) -> Data | Reject:
    if len(datagram) < SLOTS_AT:
        return TOO_SHORT
    name, priority, sync_address, sequence, options, universe, *addressing, count, start_code = _DATA.unpack_from(
        datagram, _ROOT.size
    )
    # Four fields give the length. One that agrees with the datagram settles it, and the count has the start code.
    ends = [at + (int.from_bytes(datagram[at : at + 2]) & 0xFFF) for at in _LAYERS_AT]
    present = len(datagram) - SLOTS_AT
    slots = present if len(datagram) in ends and present <= 512 else level_count(max(count - 1, 0), present)
    return _fault(universe, slots, *addressing) or Data(
        *(cid, name, min(priority, MAX_PRIORITY), sync_address, sequence, options, universe, start_code),
        datagram[SLOTS_AT : SLOTS_AT + slots],
    )


def _parse_draft(datagram: bytes, cid: bytes) -> Data | Reject:
    """It has no options and no sync, and its start code stands in place of the first address."""
    if len(datagram) < (at := _ROOT.size + _DRAFT.size):
        return TOO_SHORT
    name, priority, sequence, universe, vector, kind, start_code, step, count = _DRAFT.unpack_from(datagram, _ROOT.size)
    slots = level_count(count, len(datagram) - at)
    return _fault(universe, slots, vector, kind, start_code >> 8, step) or Data(
        *(cid, name, min(priority, MAX_PRIORITY), 0, sequence, 0, universe, start_code, datagram[at : at + slots]),
        slots_at=at,
        sequence_at=_ROOT.size + 33,
    )


def _fault(universe: int, slots: int, *addressing: int) -> Reject | None:
    """Without these as the standard has them, it is not plain which channels the levels are for."""
    names = ("DMP vector", "address type", "first property address", "address increment")
    for name, value, wanted in zip(names, addressing, (2, 0xA1, 0, 1), strict=True):
        if value != wanted:
            return malformed(f"their {name} is {value}, and must be {wanted}")
    if slots > 512:
        return malformed(f"they have {slots} slots, and 512 is the most", "Set the sender's universes to 512 channels.")
    return None if 0 < universe <= MAX_UNIVERSE else _no_universe("universe", universe)


def _no_universe(field: str, number: int) -> Reject:
    return malformed(f"their {field} is {number}", f"Give it a {field} from 1 to {MAX_UNIVERSE}: sACN counts from 1.")


def _parse_discovery(datagram: bytes, cid: bytes) -> Discovery | Reject:
    if len(datagram) < _LIST_AT:
        return TOO_SHORT
    listed = struct.unpack_from(f">{min(512, (len(datagram) - _LIST_AT) // 2)}H", datagram, _LIST_AT)
    universes = tuple(each for each in listed if 0 < each <= MAX_UNIVERSE)
    return Discovery(cid, datagram[_ROOT.size : _ROOT.size + 64], datagram[_LIST_AT - 2], universes)
