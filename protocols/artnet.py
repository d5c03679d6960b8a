"""Art-Net 4. A universe is a 15-bit Port-Address, counted from 0."""

import struct
from dataclasses import dataclass

from protocols import artnet_discovery
from protocols.rejects import Reject

PORT = artnet_discovery.PORT
MAX_UNIVERSE = 32767
LOSS_S = 10.0
SYNC_LOSS_S = 4.0

_ID, _VERSION = artnet_discovery.ID, artnet_discovery.VERSION
_OP_DMX, _OP_SYNC = 0x5000, 0x5200
SEQUENCE_AT, PHYSICAL_AT, SLOTS_AT = 12, 13, 18
_DMX = struct.Struct("<8sHBBBBHBB")


@dataclass(slots=True)
class Dmx:
    universe: int
    sequence: int  # 0: the sender does not count
    physical: int
    levels: bytes


@dataclass(slots=True)
class Sync:
    pass


def parse(datagram: bytes) -> Dmx | Sync | artnet_discovery.Packet | Reject:
    if len(datagram) < 12 or not datagram.startswith(_ID):
        return Reject.MALFORMED
    opcode = datagram[8] | datagram[9] << 8
    if opcode == _OP_DMX:
        return _parse_dmx(datagram)
    if opcode == _OP_SYNC:
        return Sync() if len(datagram) >= 14 and int.from_bytes(datagram[10:12]) >= _VERSION else Reject.MALFORMED
    return artnet_discovery.parse(opcode, datagram)


def _parse_dmx(datagram: bytes) -> Dmx | Reject:
    if len(datagram) < _DMX.size:
        return Reject.MALFORMED
    _, _, version_high, version, sequence, physical, universe, length_high, length = _DMX.unpack_from(datagram)
    length |= length_high << 8
    # The standard wants an even length, but xLights and FPP send odd ones.
    if version_high << 8 | version < _VERSION or not 0 < length <= 512 or len(datagram) < _DMX.size + length:
        return Reject.MALFORMED
    return Dmx(universe & MAX_UNIVERSE, sequence, physical, datagram[_DMX.size : _DMX.size + length])


def build_dmx(universe: int, data: bytes, sequence: int) -> bytes:
    data += bytes(len(data) % 2)
    return _DMX.pack(_ID, _OP_DMX, 0, _VERSION, sequence, 0, universe, *divmod(len(data), 256)) + data
