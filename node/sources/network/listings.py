"""The universes that sACN senders say they send. Of multicast that we have not joined, it is the only word."""

from collections import OrderedDict, defaultdict

from protocols import sacn

MAX_PAGES = 256
MAX_LISTED = 16_384  # universes in all of them: each diagnosis goes through them
_KEPT_S = 2.5 * sacn.DISCOVERY_S


class Listings:
    def __init__(self) -> None:
        self._pages: OrderedDict[tuple[str, bytes, int], tuple[tuple[int, ...], float]] = OrderedDict()

    def note(self, address: str, packet: sacn.Discovery, now: float) -> None:
        self._pages.pop(key := (address, packet.cid, packet.page), None)
        self._pages[key] = packet.universes, now
        while len(self._pages) > MAX_PAGES or sum(len(each) for each, _ in self._pages.values()) > MAX_LISTED:
            self._pages.popitem(last=False)

    def by_address(self, now: float) -> dict[str, set[int]]:
        listed = defaultdict[str, set[int]](set)
        for (address, _, _), (universes, heard_s) in self._pages.items():
            if universes and now - heard_s < _KEPT_S:
                listed[address].update(universes)
        return listed
