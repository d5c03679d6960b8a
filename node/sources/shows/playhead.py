"""Where a clip is, as a function of the monotonic clock, and how that follows another clock."""

from collections.abc import Callable

JUMP_S = 0.5  # a greater error is jumped, and a smaller one is slewed
_SLEW_S = 0.5  # no less than the greatest error, so that the position never runs back
_MOST_DRIFT = 0.03
_LEAST_INTERVAL_S = 0.25
_MEMORY = 16  # readings


class Playhead:
    def __init__(self, position_s: float, now: float, on_jump: Callable[[], object] = lambda: None) -> None:
        self._on_jump = on_jump
        self._position_s, self._since_s = position_s, now
        self._rate, self._slewed_s, self._readings = 1.0, 0.0, 0
        self.is_paused = False
        self.is_held = False  # it stands still until its sound is there
        self.error_s = 0.0  # how far ahead the other clock was at its last reading

    def at(self, now: float) -> float:
        if self.is_paused or self.is_held:
            return self._position_s
        passed_s = now - self._since_s
        return self._position_s + passed_s * self._rate + self._slewed_s * min(1.0, max(0.0, passed_s / _SLEW_S))

    def wait_s(self, position_s: float, now: float) -> float:
        """How long it takes to get there while it runs."""
        way_s, slewing_s = position_s - self.at(now), max(0.0, self._since_s + _SLEW_S - now)
        speed = self._rate + self._slewed_s / _SLEW_S
        if way_s < speed * slewing_s:
            return way_s / speed if way_s > 0 else 0.0
        return slewing_s + (way_s - speed * slewing_s) / self._rate

    def move(self, position_s: float, now: float) -> None:
        self._position_s, self._since_s, self._slewed_s, self._readings = position_s, now, 0.0, 0
        self._on_jump()

    def pause(self, is_paused: bool, now: float) -> None:
        position_s, self.is_paused = self.at(now), is_paused
        self.move(position_s, now)

    def hold(self, is_held: bool, now: float) -> None:
        position_s, self.is_held = self.at(now), is_held
        self.move(position_s, now)

    def follow(self, position_s: float, now: float) -> None:
        """Takes one reading of a sound card or a leader. Position and rate fit a line through the latest readings."""
        here_s = self.at(now)
        self.error_s = error_s = position_s - here_s
        if abs(error_s) >= JUMP_S:
            self.move(position_s, now)
        elif not self.is_paused:
            self._readings = count = min(self._readings + 1, _MEMORY)
            if count > 2:  # until then, the first error is still being slewed
                drift = 6 / (count * (count + 1)) * error_s / max(now - self._since_s, _LEAST_INTERVAL_S)
                self._rate = min(max(self._rate + drift, 1 - _MOST_DRIFT), 1 + _MOST_DRIFT)
            self._slewed_s = error_s * (4 * count - 2) / (count * (count + 1))
            self._position_s, self._since_s = here_s, now

    def match(self, position_s: float, rate: float, now: float) -> None:
        """Takes an exact reading that is close to its own: the rate at once, and the position by slewing."""
        if not self.is_paused:
            self._position_s, self._since_s, self._rate = self.at(now), now, rate
            self._slewed_s = self.error_s = position_s - self._position_s
