"""Plays a programme. The next item is opened while one plays, so none is followed by a black frame."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from time import monotonic

from node.base.errors import Refused
from node.settings.plan import Plan
from node.settings.show_model import Item
from node.sources.shows.clip import Clip
from node.sources.shows.cue import Cue
from node.sources.shows.fade import Fade
from node.sources.shows.own_source import OwnSource
from node.sources.shows.programme import Programme
from outputs.findings import Finding

Opener = Callable[[Item, float], Awaitable[Clip]]  # its picture at that position is ready. Raises Refused
_SKIP_FINDING_S = 3600.0
_MOST_SKIPS = 8


class Player:
    """When a programme is over its last picture stays, until `play` or `stop`."""

    def __init__(self, source: OwnSource, plan: Plan, opener: Opener) -> None:
        self.source, self._plan, self._open = source, plan, opener
        self.programme: Programme | None = None
        self.cue: Cue | None = None
        self.on_end: Callable[[], object] = lambda: None  # of a programme, by itself
        # Called when an item has begun, when a person has paused or moved it, when it has waited for its sound,
        # and when nothing plays any more.
        self.watchers: list[Callable[[], object]] = []
        self._next: asyncio.Task[Clip | None] | None = None
        self._is_due = False  # whether the next item begins as soon as it is open
        self._skipped: dict[str, tuple[Refused, float]] = {}

    @property
    def upcoming(self) -> Clip | None:
        """The next item, once it is open."""
        return self._next.result() if self._next and self._next.done() else None

    async def play(self, programme: Programme, position_s: float = 0.0) -> None:
        """Raises Refused if none of its items can be played, and what played goes on."""
        clip = await self._open_upcoming(programme, position_s)
        assert clip
        self.programme = programme
        self._begin(clip, position_s)

    def stop(self) -> None:
        self._end()
        self.source.end(monotonic())

    def pause(self, is_paused: bool) -> None:
        if self.cue and self.cue.playhead.is_paused != is_paused:
            self.cue.playhead.pause(is_paused, monotonic())
            self.tell()

    def seek(self, position_s: float) -> None:
        if self.cue:
            self.cue.playhead.move(min(position_s, self.cue.length_s), monotonic())
            self.tell()

    def next(self) -> None:
        if self._next:
            self._is_due = True
            self._go_on(self._next)

    def previous(self) -> None:
        if self.programme:
            self.programme.step_back()
            self._prepare(is_due=True)

    def finish(self) -> None:
        """Stops after this item and any lead-out. An item with no end, or one that is paused, ends now."""
        if self.programme and self.cue:
            self.programme.finish()
            self._prepare(is_due=self._is_due or self.cue.length_s == math.inf or self.cue.playhead.is_paused)

    def reopen(self) -> None:
        """The next item, as its file may have changed."""
        if self._next:
            self._prepare(self._is_due)

    def replan(self, plan: Plan, now: float) -> None:
        self._plan = plan
        self.source.replan(plan, now)
        if self.cue:
            self.cue.replan(plan)
        self.reopen()

    def forget_skipped(self) -> None:
        self._skipped.clear()

    def findings(self, now: float) -> list[Finding]:
        recent = (why for why, at_s in self._skipped.values() if now - at_s < _SKIP_FINDING_S)
        return [Finding(why.code, f"{why.message} It was not played.", why.remedy) for why in recent]

    def _begin(self, clip: Clip, position_s: float) -> None:
        assert self.programme
        self.programme.advance()
        assert self.programme.current
        length_s = min(clip.length_s, self.programme.current.item.seconds or math.inf)
        if self.cue:
            self.cue.close()
        clip.replan(self._plan)  # which may have changed while it was being opened
        cue = Cue(clip, length_s, self.source, self._item_ended)
        fade_s, self.programme.fade_s = clip.fade_s if self.programme.fade_s is None else self.programme.fade_s, None
        if fade_s and self.cue and None not in (self.cue.clip.fade_s, clip.fade_s):
            cue.fade = Fade(self._plan, self.cue.afterwards(), monotonic(), min(fade_s, length_s))
        self.cue = cue
        self._prepare(is_due=False)
        cue.start(position_s, monotonic())
        self.tell()

    def _item_ended(self) -> None:
        if self.cue and self.cue.clip.failure:
            self._note_skipped(self.cue.clip.name, self.cue.clip.failure)
        self.next()

    def _prepare(self, is_due: bool) -> None:
        async def open_next(programme: Programme) -> Clip | None:
            try:
                return await self._open_upcoming(programme, 0.0)
            except Refused:
                return None

        assert self.programme
        self._drop_next()
        self._next, self._is_due = asyncio.create_task(open_next(self.programme)), is_due
        self._next.add_done_callback(self._go_on)

    def _go_on(self, opened: "asyncio.Task[Clip | None]") -> None:
        if opened is self._next and self._is_due and opened.done() and self.cue:
            self._next = None
            if clip := opened.result():
                # It begins where the last one ended, however late that was noticed.
                late_s = self.cue.playhead.at(monotonic()) - self.cue.length_s
                self._begin(clip, late_s if -0.002 < late_s < min(0.1, clip.length_s) else 0.0)
            else:
                self._end()
                self.on_end()

    async def _open_upcoming(self, programme: Programme, position_s: float) -> Clip | None:
        """None at the programme's end. Raises the first refusal if only such items are left."""
        refusals: list[Refused] = []
        while (entry := programme.upcoming()) and len(refusals) < 2 * programme.length:
            try:
                clip = await self._open(entry.item, position_s)
                self._skipped.pop(entry.item.title, None)
                return clip
            except Refused as refused:
                refusals.append(refused)
                self._note_skipped(entry.item.title, refused)
                programme.skip()
        if refusals:
            raise refusals[0]
        return None

    def _note_skipped(self, name: str, why: Refused) -> None:
        if name in self._skipped or len(self._skipped) < _MOST_SKIPS:
            self._skipped[name] = why, monotonic()

    def _drop_next(self) -> None:
        opened, self._next = self._next, None
        if opened and not opened.cancel() and (clip := opened.result()):
            clip.close()

    def _end(self) -> None:
        self._drop_next()
        cue, self.cue, self.programme = self.cue, None, None
        if cue:
            cue.close()
            self.tell()

    def tell(self) -> None:
        for watcher in self.watchers:
            watcher()
