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
from node.sources.shows.mishaps import as_refusal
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
        self.is_moving_on = False  # whether the next item begins as soon as it is open
        self._skipped: dict[tuple[str, bool], tuple[Refused, float]] = {}  # by name, and whether it had begun

    @property
    def upcoming(self) -> Clip | None:
        """The next item, once it is open."""
        return self._next.result() if self._next and self._next.done() else None

    async def play(self, programme: Programme, position_s: float = 0.0) -> None:
        """Raises Refused if none of its items can be played, and what played goes on."""
        clip = await self._open_upcoming(programme, position_s)
        assert clip
        self._begin(programme, clip, position_s)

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
            self.is_moving_on = True
            self._go_on(self._next)

    def previous(self) -> None:
        if self.programme:
            self.programme.step_back()
            self._prepare(is_due=True)

    def finish(self) -> None:
        """Stops after this item and any lead-out. An item with no end, or one that is paused, ends now."""
        if self.programme and self.cue:
            self.programme.finish()
            self._prepare(is_due=self.is_moving_on or self.cue.length_s == math.inf or self.cue.playhead.is_paused)

    def reopen(self) -> None:
        """The next item, as its file may have changed."""
        if self._next and self.programme:
            self.programme.reconsider()
            self._prepare(self.is_moving_on)

    def replan(self, plan: Plan, now: float) -> None:
        self._plan = plan
        self.source.replan(plan, now)
        if self.cue:
            self.cue.replan(plan)
        self.reopen()

    def forget_skipped(self) -> None:
        self._skipped.clear()

    def findings(self, now: float) -> list[Finding]:
        return [
            Finding(why.code, f"{why.message} It was not played{' to its end' * had_begun}.", why.remedy)
            for (_, had_begun), (why, at_s) in self._skipped.items()
            if now - at_s < _SKIP_FINDING_S
        ]

    def _begin(self, programme: Programme, clip: Clip, position_s: float) -> None:
        """Raises Refused, and then nothing has changed."""
        entry = programme.upcoming()
        assert entry
        length_s = min(clip.length_s, entry.item.seconds or math.inf)
        try:
            clip.replan(self._plan)  # which may have changed while it was being opened
            cue = Cue(clip, length_s, self.source, self._item_ended)
        except Exception as error:
            clip.close()
            raise self._note_skipped(entry.item.title, error) from None
        self.programme = programme
        programme.advance()
        if self.cue:
            self.cue.close()
        fade_s, programme.fade_s = clip.fade_s if programme.fade_s is None else programme.fade_s, None
        if fade_s and self.cue and None not in (self.cue.clip.fade_s, clip.fade_s):
            cue.fade = Fade(self._plan, self.cue.afterwards(), monotonic(), min(fade_s, length_s))
        self.cue = cue
        self._prepare(is_due=False)
        cue.start(position_s, monotonic())
        self.tell()

    def _item_ended(self) -> None:
        if self.cue and self.cue.clip.failure:
            self._note_skipped(self.cue.clip.name, self.cue.clip.failure, had_begun=True)
        self.next()

    def _prepare(self, is_due: bool) -> None:
        async def open_next(programme: Programme) -> Clip | None:
            try:
                return await self._open_upcoming(programme, 0.0)
            except Refused:
                return None

        assert self.programme
        self._drop_next()
        self._next, self.is_moving_on = asyncio.create_task(open_next(self.programme)), is_due
        self._next.add_done_callback(self._go_on)

    def _go_on(self, opened: "asyncio.Task[Clip | None]") -> None:
        if opened is self._next and self.is_moving_on and opened.done() and self.cue and self.programme:
            self._next = None
            if clip := opened.result():
                # It begins where the last one ended, however late that was noticed.
                late_s = self.cue.playhead.at(monotonic()) - self.cue.length_s
                try:
                    self._begin(self.programme, clip, late_s if -0.002 < late_s < min(0.1, clip.length_s) else 0.0)
                    return
                except Refused:  # that is a finding
                    pass
            self._end()
            self.on_end()

    async def _open_upcoming(self, programme: Programme, position_s: float) -> Clip | None:
        """None at the programme's end. Raises the first refusal if only such items are left."""
        refusals: list[Refused] = []
        while (entry := programme.upcoming()) and len(refusals) < 2 * programme.length:
            try:
                clip = await self._open(entry.item, position_s)
                self._skipped.pop((entry.item.title, False), None)
                return clip
            except Exception as error:
                refusals.append(self._note_skipped(entry.item.title, error))
                programme.skip()
        if refusals:
            raise refusals[0]
        return None

    def _note_skipped(self, name: str, error: Exception, had_begun: bool = False) -> Refused:
        why = as_refusal(error, f"Playing {name}")
        self._skipped.pop((name, had_begun), None)
        self._skipped = dict([*self._skipped.items(), ((name, had_begun), (why, monotonic()))][-_MOST_SKIPS:])
        return why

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
            try:
                watcher()
            except Exception as error:  # the lights go on without it
                as_refusal(error, "Passing on what plays")
