"""Picks a capture's data and sync packets, and fits them to come from one address, again and again."""

import hashlib
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from node.base.errors import UserError
from node.tools.replay.capture import Capture
from node.tools.replay.layers import Datagram, Skipped, datagram_in
from protocols import PORTS, artnet, ddp, sacn

MAX_STREAMS = 65_536
LONGEST_PAUSE_S = 60.0  # a longer one is more likely a clock that was set

_LONGEST_PAYLOAD = 65_507  # over IPv4
_USUAL_PERIOD_S = 0.025

Packet = sacn.Data | sacn.Sync | artnet.Dmx | artnet.Sync | ddp.Data


class Cue(NamedTuple):
    at_s: float
    protocol: str
    payload: bytes


@dataclass
class _Count:
    """One run of sequence numbers: the byte that holds them, and the values that they go round."""

    at: int
    values: range
    first: int
    last: int
    frames: int = 0

    def carry_on(self, payload: bytearray, sequence: int, laps: int) -> None:
        if laps and sequence in self.values:  # outside them, it means "not counted"
            step = laps * (self.last - self.first + 1)
            payload[self.at] += self.values[(sequence - self.values.start + step) % len(self.values)] - sequence


class Traffic:
    """Reads the whole capture once, so that whatever is wrong with it is known before a packet leaves."""

    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._counts: dict[Hashable, _Count] = {}
        self._cids: dict[bytes, bytes] = {}  # the address that used each first
        self._physicals: dict[int, dict[tuple[bytes, int], int]] = {}  # by universe, then by sender and its own number
        self._artnet_senders: set[bytes] = set()
        self._has_artsync = False
        self._ddp_routes: set[tuple[bytes, bytes]] = set()
        self._pauses = 0
        self.packets: Counter[str] = Counter()
        self.seconds = 0.0
        self.skipped: Counter[Skipped] = Counter()
        for at_s, protocol, packet, datagram in self._read(surveying=True):
            self.seconds = at_s
            self.packets[protocol] += 1
            self._note(packet, datagram)
        if not self.packets:
            remedy = "Capture on the interface that the show uses, while the console is sending."
            raise UserError(" ".join([f"{capture.name} has no sACN, Art-Net or DDP data.", *self.notes(), remedy]))

    def cues(self, laps: int) -> Iterator[Cue]:
        """One lap follows another after about a frame's time."""
        frames = max((each.frames for each in self._counts.values()), default=1)
        lap_s = self.seconds + (self.seconds / (frames - 1) if frames > 1 and self.seconds else _USUAL_PERIOD_S)
        for lap in range(laps):
            # No more than were surveyed, as the file may still be growing.
            for _, (at_s, protocol, packet, datagram) in zip(range(self.packets.total()), self._read(), strict=False):
                yield Cue(lap * lap_s + at_s, protocol, self._fitted(packet, datagram, lap))

    def notes(self) -> list[str]:
        """Where the replay differs from what was captured."""
        partial, unknown = self.skipped[Skipped.PARTIAL], self.skipped[Skipped.UNKNOWN_LINK]
        notes = {
            f"The file is {self._capture.flaw}: only the packets before that place count.": self._capture.flaw,
            f"Packets left out as cut off or in IP fragments: {partial}. Capture with no snapshot length.": partial,
            f"Packets left out as not Ethernet, raw IP, loopback or Linux cooked: {unknown}.": unknown,
            f"Pauses of over {LONGEST_PAUSE_S:g} s are shortened to that.": self._pauses,
            "DDP has several senders or destinations, and the node will take them for one.": len(self._ddp_routes) > 1,
            "Art-Net has several senders, and ArtSync from one will apply to all.": (
                self._has_artsync and len(self._artnet_senders) > 1
            ),
        }
        return [note for note, applies in notes.items() if applies]

    def _read(self, surveying: bool = False) -> Iterator[tuple[float, str, Packet, Datagram]]:
        elapsed_s, before_s = 0.0, None
        for record in self._capture:
            datagram = datagram_in(record.link, record.frame)
            if isinstance(datagram, Skipped):
                self.skipped[datagram] += surveying
            elif found := _playable(datagram):
                pause_s, before_s = 0 if before_s is None else record.at_s - before_s, record.at_s
                self._pauses += pause_s > LONGEST_PAUSE_S
                elapsed_s += min(max(pause_s, 0), LONGEST_PAUSE_S)
                yield elapsed_s, *found, datagram
            else:
                self.skipped[Skipped.OTHER] += surveying

    def _note(self, packet: Packet, datagram: Datagram) -> None:
        sender = datagram.source
        match packet:
            case artnet.Sync():
                self._has_artsync = True
                return
            case artnet.Dmx():
                at, values = artnet.SEQUENCE_AT, range(1, 256)
                self._artnet_senders.add(sender)
                ports = self._physicals.setdefault(packet.universe, {})
                if (sender, packet.physical) not in ports:
                    taken = set(ports.values())
                    free = (each for each in (packet.physical, *range(256)) if each not in taken)
                    ports[sender, packet.physical] = next(free, packet.physical)
            case ddp.Data():
                at, values = ddp.SEQUENCE_AT, range(1, 16)
                if len(self._ddp_routes) < 2:
                    self._ddp_routes.add((sender, datagram.destination))
            case _:
                at, values = packet.sequence_at if isinstance(packet, sacn.Data) else sacn.SYNC_SEQUENCE_AT, range(256)
                self._cids.setdefault(packet.cid, sender)
        count = self._counts.setdefault(_stream(packet, sender), _Count(at, values, packet.sequence, packet.sequence))
        count.last = packet.sequence
        count.frames += packet.push if isinstance(packet, ddp.Data) else 1
        if len(self._counts) > MAX_STREAMS:
            raise UserError(
                f"{self._capture.name} has over {MAX_STREAMS} streams (a sender's universe is one). "
                "Filter it in Wireshark and export the part that you need."
            )

    def _fitted(self, packet: Packet, datagram: Datagram, lap: int) -> bytes:
        if isinstance(packet, artnet.Sync):
            return datagram.payload
        payload, sender = bytearray(datagram.payload), datagram.source
        if not (count := self._counts.get(_stream(packet, sender))):
            raise UserError(f"{self._capture.name} changed while it played. Play a copy of it.")
        count.carry_on(payload, packet.sequence, lap)  # or the node would drop a lap's start as out of order
        if isinstance(packet, artnet.Dmx):
            payload[artnet.PHYSICAL_AT] = self._physicals[packet.universe][sender, packet.physical]
        elif not isinstance(packet, ddp.Data) and self._cids[packet.cid] != sender:
            payload[sacn.CID_AT] = hashlib.sha256(packet.cid + sender).digest()[:16]  # every xLights has the same CID
        return bytes(payload)


def _stream(packet: sacn.Data | sacn.Sync | artnet.Dmx | ddp.Data, sender: bytes) -> Hashable:
    """What shares one run of sequence numbers."""
    match packet:
        case sacn.Data():
            return "sacn", sender, packet.cid, packet.universe
        case sacn.Sync():
            return "sacn sync", sender, packet.cid, packet.sync_address
        case artnet.Dmx():
            return "artnet", sender, packet.physical, packet.universe
    return "ddp", sender


def _playable(datagram: Datagram) -> tuple[str, Packet] | None:
    """On a protocol's own port only that protocol counts. On any other, the content decides."""
    payload, port = datagram.payload, datagram.port
    elsewhere = port not in PORTS.values()
    if len(payload) > _LONGEST_PAYLOAD:
        return None
    if (elsewhere or port == sacn.PORT) and isinstance(acn := sacn.parse(payload), sacn.Data | sacn.Sync):
        return "sacn", acn
    if (elsewhere or port == artnet.PORT) and isinstance(art := artnet.parse(payload), artnet.Dmx | artnet.Sync):
        return "artnet", art
    if (elsewhere or port == ddp.PORT) and isinstance(data := ddp.parse(payload), ddp.Data):
        # DDP has no signature, so elsewhere its length must be exact as well: a header, with or without a timecode.
        return ("ddp", data) if not elsewhere or len(payload) - len(data.levels) in (10, 14) else None
    return None
