"""A clip at play. The frame to show is a function of the clock, so a stall corrects itself."""

import math
from collections.abc import Callable
from time import monotonic

from node.settings.plan import Plan
from node.sources.shows.alarm import Alarm
from node.sources.shows.clip import Clip
from node.sources.shows.fade import STEP_S, Fade
from node.sources.shows.mishaps import as_refusal
from node.sources.shows.own_source import OwnSource
from node.sources.shows.playhead import Playhead

_EARLY_S = 0.0002  # a frame this near is not worth another wake-up, as when the playhead's rate has changed
_SHORTEST_STEP_S = 0.005
_AFTER_MISHAP_S = 0.1  # or an item on repeat would fail as fast as it opens
_BENEATH_S = 0.1  # a picture is offered at least this often beside a sender, as only fresh levels take over


class Cue:
    def __init__(self, clip: Clip, length_s: float, source: OwnSource, on_end: Callable[[], object]) -> None:
        self.clip, self.length_s, self._source, self._on_end = clip, length_s, source, on_end
        self.playhead = Playhead(0, monotonic(), self.refresh)
        self._alarm: Alarm | None = Alarm(self._tick)
        self._shown: int | None = None
        self.fade: Fade | None = None  # in from the scene before

    def start(self, position_s: float, now: float) -> None:
        self.clip.on_ready = self._source.on_rival = self.refresh
        self.playhead.move(position_s, now)
        self._tick()

    def refresh(self) -> None:
        """Shows its picture anew, in the event loop's next turn."""
        self._shown = None
        self._wake_in(0)

    def replan(self, plan: Plan) -> None:
        self.clip.replan(plan)
        self.length_s, self.fade = min(self.length_s, self.clip.length_s), None
        self.refresh()

    def afterwards(self) -> Callable[[float], bytes]:
        """A scene's picture at each time while it fades out. One that is still fading in stays as it is."""
        clip, playhead, last = self.clip, self.playhead, self._source.picture
        if self.fade and last:
            return lambda _: last
        return lambda now: clip.picture(int(max(0.0, playhead.at(now)) / clip.step_s)) or last

    def close(self) -> None:
        if self._alarm:
            self._alarm.close()
        self._alarm = None
        self.clip.close()

    def _wake_in(self, wait_s: float) -> None:
        if self._alarm:
            self._alarm.set(wait_s)

    def _tick(self) -> None:
        try:
            wait_s = self._show()
        except Exception as error:
            self.clip.failure, wait_s = as_refusal(error, f"Playing {self.clip.name}"), _AFTER_MISHAP_S
        self._wake_in(math.inf if wait_s is None else wait_s)
        if wait_s is None:
            self._on_end()

    def _show(self) -> float | None:
        """Returns the time until the next frame; None at the end."""
        now, clip, playhead = monotonic(), self.clip, self.playhead
        position_s = max(0.0, playhead.at(now + _EARLY_S))
        if position_s >= self.length_s or clip.failure:
            return None
        frame = int(position_s / clip.step_s)
        if self.fade:
            self.fade, self._shown = None if self.fade.is_over(now) else self.fade, None
        if frame != self._shown and (picture := clip.picture(frame)) is not None:
            self._source.show(self.fade.mixed(picture, now) if self.fade else picture, now, clip.leaves)
            self._shown = frame
        next_s = min((frame + max(1, int(_SHORTEST_STEP_S / clip.step_s))) * clip.step_s, self.length_s)
        wait_s = math.inf if playhead.is_paused or playhead.is_held else playhead.wait_s(next_s, monotonic())
        if self.fade:
            wait_s = min(wait_s, STEP_S)
        if any(each.rivals for each in self._source.streams):
            wait_s, self._shown = min(wait_s, _BENEATH_S), None
        return wait_s
