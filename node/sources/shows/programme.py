"""The order in which things play: a lead-in, the items once or again and again, and a lead-out."""

import random
from collections import deque
from collections.abc import Iterable
from typing import Literal, NamedTuple

from node.settings.scene_model import SceneSettings
from node.settings.show_model import MAX_ITEMS, Item, PlaylistSettings

Origin = Literal["hand", "leader", "schedule", "idle"]  # who wants it played


class SceneItem(Item, frozen=True):
    """A scene that the settings need not have."""

    scene: SceneSettings


class Entry(NamedTuple):
    item: Item
    part: str  # the playlist's key: lead_in, items or lead_out
    place: int  # in that part as it is written, from 0


class Programme:
    def __init__(self, playlist: PlaylistSettings, origin: Origin, repeat: bool, seed: int | None = None) -> None:
        self.playlist = playlist  # a new one applies from the next pass
        self.origin, self.repeat, self._chance = origin, repeat, random.Random(seed)
        self.current: Entry | None = None
        self.is_finishing = False
        self.fade_s: float | None = None  # into its first item, in place of that scene's own
        self._behind = deque[Entry](maxlen=MAX_ITEMS)
        self._ahead, self._has_lead_out = deque[Entry](), False  # whether the lead-out is among those
        self._commit([*self._part("lead_in"), *self._pass()], False)

    @classmethod
    def of_one(cls, what: str | Item, origin: Origin, repeat: bool) -> "Programme":
        item = Item.model_construct(play=what) if isinstance(what, str) else what
        return cls(PlaylistSettings.model_construct(name=item.title, items=(item,)), origin, repeat)

    @property
    def name(self) -> str:
        return self.playlist.name

    @property
    def length(self) -> int:
        return len(self.playlist.lead_in) + len(self.playlist.items) + len(self.playlist.lead_out)

    def upcoming(self) -> Entry | None:
        if not self._ahead and not self._has_lead_out:
            if self.repeat:
                self._ahead += self._pass()
            else:
                self._ahead, self._has_lead_out = deque(self._part("lead_out")), True
        return self._ahead[0] if self._ahead else None

    def advance(self) -> None:
        """The upcoming entry has begun."""
        if self.current:
            self._behind.append(self.current)
        self.current = self._ahead.popleft()
        self._commit(self._ahead, self._has_lead_out)

    def skip(self) -> None:
        """The upcoming entry cannot be played."""
        self._ahead.popleft()

    def reconsider(self) -> None:
        """Takes back what was skipped or added since the current entry began, as files or playlist have changed."""
        self._ahead, self._has_lead_out = deque(self._committed[0]), self._committed[1]

    def step_back(self) -> None:
        """Makes the entry before the current one the upcoming one; with none before it, the current one."""
        ahead, has_lead_out = self._committed
        again = self._behind.pop() if self._behind else None, self.current
        self._commit([*filter(None, again), *ahead], has_lead_out)
        self.current = None

    def finish(self) -> None:
        """After the current entry comes only the lead-out."""
        self.is_finishing = True
        ahead, has_lead_out = self._committed
        left = (each for each in ahead if each.part == "lead_out")
        self._commit(left if has_lead_out else self._part("lead_out"), True)

    def _commit(self, ahead: Iterable[Entry], has_lead_out: bool) -> None:
        self._committed: tuple[tuple[Entry, ...], bool] = tuple(ahead), has_lead_out
        self.reconsider()

    def _part(self, part: str) -> list[Entry]:
        return [Entry(item, part, index) for index, item in enumerate(getattr(self.playlist, part))]

    def _pass(self) -> list[Entry]:
        entries = self._part("items")
        if self.playlist.shuffle:
            self._chance.shuffle(entries)
            if self.current and entries[0].item == self.current.item:  # not twice in a row
                entries.append(entries.pop(0))
        return entries
