"""Which slots of which universes are spoken for, and how those universes are packed."""

from collections import defaultdict

from node.base.ranges import overlap
from node.settings.plan.addresses import Place, Universe
from protocols import UNIVERSES


class Claims:
    def __init__(self) -> None:
        self.end = 0  # of the highest that has channel numbers
        self._slots: dict[Universe, dict[range, str]] = defaultdict(dict)
        self._sizes: dict[tuple[str, int], int] = {}

    def add(self, place: Place, owner: str | None = None) -> None:
        """With no owner, others may read the same slots."""
        for part in place.parts():
            self._sizes |= dict.fromkeys(_numbers(part.universe), place.size)
            self.end = max(self.end, part.channels.stop if part.channels else 0)
            if owner:
                self._slots[part.universe].setdefault(part.slots, owner)

    def owner(self, place: Place) -> str | None:
        """Of any of its slots."""
        for universe, wanted in place.parts():
            for slots, owner in self._slots.get(universe, {}).items():
                if overlap(slots, wanted):
                    return owner
        return None

    def size(self, protocol: str, number: int) -> int | None:
        return self._sizes.get((protocol, number))

    def packs_otherwise(self, place: Place) -> bool:
        numbers = (each for part in place.parts() for each in _numbers(part.universe))
        return any(self.size(*each) not in (None, place.size) for each in numbers)


def _numbers(universe: Universe) -> list[tuple[str, int]]:
    return [(protocol, number) for protocol in UNIVERSES if (number := universe.number(protocol)) is not None]
