"""The five ways in which venues send a picture."""

from tests.support.console import Console
from tests.support.packets import art_sync, sacn_data, sacn_sync
from tests.support.process import Ports


class Synced(Console):
    def next_frame(self, picture):
        frame = super().next_frame(picture)
        return [*frame, (art_sync(), frame[0][1])]


class Sacn(Console):
    """With a sync, or after a backup console's black frame."""

    def __init__(self, socket, address, *, sync=0, has_backup=False):
        super().__init__(socket, "sacn", address)
        self._to, self._sync, self._has_backup, self._number = (address, Ports().sacn), sync, has_backup, 0

    def next_frame(self, picture):
        self._number += 1
        parts = [(1 + at // 510, picture[at : at + 510]) for at in range(0, len(picture), 510)]
        backup = [sacn_data(n, bytes(len(part)), self._number, cid=2, priority=90) for n, part in parts]
        main = [sacn_data(n, part, self._number, sync=self._sync) for n, part in parts]
        sync = [sacn_sync(self._sync, self._number)] if self._sync else []
        return [(packet, self._to) for packet in backup * self._has_backup + main + sync]


SENDERS = {
    "sACN": Sacn,
    "sACN with sync": lambda socket, address: Sacn(socket, address, sync=999),
    "sACN with a backup console": lambda socket, address: Sacn(socket, address, has_backup=True),
    "Art-Net with ArtSync": lambda socket, address: Synced(socket, "artnet", address),
    "DDP": lambda socket, address: Console(socket, "ddp", address),
}
