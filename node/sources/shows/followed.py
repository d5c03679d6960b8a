"""What a follower plays for its leader's items: which of its own files, and in what order."""

import asyncio
from contextlib import suppress

from node.base.errors import Refused
from node.settings.show_model import Item, PlaylistSettings
from node.sources.shows.library import Library
from node.sources.shows.programme import Entry, Programme
from node.sources.shows.readings import Take

_ENDINGS = (".fseq", ".eseq")


class Followed(Programme):
    """The leader's item, and the next one if it has named that."""

    def __init__(self, take: Take, item: Item) -> None:
        super().__init__(PlaylistSettings.model_construct(name=item.title, items=(item,)), "leader", False)
        self.take: Take | None = None  # of the current entry
        self.announce(take, item)

    @property
    def name(self) -> str:
        return self.current.item.title if self.current else self.playlist.name

    def announce(self, take: Take | None, item: Item | None) -> None:
        self.announced = take if item else None
        self._commit([Entry(item, "items", 0)] if item else [], True)

    def advance(self) -> None:
        super().advance()
        self.take, self.announced = self.announced, None

    def step_back(self) -> None:
        """Only the leader does."""


async def item_for(name: str, library: Library, host: str) -> Item | None:
    """None if there is no such sequence. As on FPP, one that was made for this node goes first."""
    if "/" in name or "\\" in name:
        return None
    if not name.lower().endswith(_ENDINGS):
        return Item.model_construct(play=name or None)
    stem, _, ending = name.rpartition(".")

    def find() -> Item | None:
        for each in (f"{stem}-{host}.{ending}", f"{stem}_{host}.{ending}", name):
            with suppress(Refused):
                return Item.model_construct(play=library.sequence(each).name)
        return None

    return await asyncio.to_thread(find)
