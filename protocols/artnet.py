"""Art-Net 4. A universe is a 15-bit Port-Address, counted from 0."""

import struct
from dataclasses import dataclass

from protocols import artnet_discovery, rdm
from protocols.lengths import level_count
from protocols.rejects import TOO_SHORT, Reject, foreign, malformed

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


_SYNC = Sync()


def parse(datagram: bytes) -> Dmx | Sync | artnet_discovery.Packet | rdm.Packet | Reject:
    """The version of levels and syncs is passed over: every one has laid them out alike."""
    if len(datagram) < 10 or not datagram.startswith(_ID):
        return TOO_SHORT if _ID.startswith(datagram[:8]) else foreign("Art-Net", "ID")
    opcode = datagram[8] | datagram[9] << 8
    if opcode == _OP_SYNC:
        return _SYNC
    if opcode == _OP_DMX:
        return _parse_dmx(datagram)
    return rdm.parse(opcode, datagram) if opcode in rdm.OPCODES else artnet_discovery.parse(opcode, datagram)


def _parse_dmx(datagram: bytes) -> Dmx | Reject:
    if len(datagram) < _DMX.size:
        return TOO_SHORT
    _, _, _, _, sequence, physical, universe, length_high, length = _DMX.unpack_from(datagram)
    length, present = length_high << 8 | length, len(datagram) - _DMX.size
    is_cut_to_even = present == length + 1 and present % 6 == 3  # an odd number of whole pixels
    count = present if is_cut_to_even else level_count(length, present)
    if not 0 < count <= 512:
        return malformed(
            f"their Length is {count}, and must be 1 to 512", "Set the sender's universes to 512 channels or fewer."
        )
    return Dmx(universe & MAX_UNIVERSE, sequence, physical, datagram[_DMX.size : _DMX.size + count])


def build_dmx(universe: int, data: bytes, sequence: int) -> bytes:
    data += bytes(len(data) % 2)
    return _DMX.pack(_ID, _OP_DMX, 0, _VERSION, sequence, 0, universe, *divmod(len(data), 256)) + data
