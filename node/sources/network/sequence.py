"""What a sequence number says when it is not simply the next: that packets were lost, or that it is stale."""

import math
from dataclasses import dataclass

RESTART_S = 0.25  # no network is this late, so after such a silence any number is a sender that started again
_BURST_S = 0.004  # a packet that was doubled or overtaken comes within this of another
_MOST_STALLS = 4  # more than a network makes by doubling or overtaking
_HABIT_S = 10.0


@dataclass(slots=True)
class Habits:
    """What a sender's streams have shown of how it counts."""

    counts_zero: bool = False  # whether its numbers wrap through 0 or jump to 1
    skips_s: float = -math.inf  # when it last seemed to skip numbers on purpose
    goes_back_s: float = -math.inf  # when its numbers last stood still or wrapped early


@dataclass(slots=True)
class Counter:
    habits: Habits
    zero_is_none: bool = False  # whether 0 says that the sender does not count
    first: int = -1  # its first number, until it wraps as it should
    gaps: int = 0  # packets that were lost
    jumps: int = 0  # packets in a row whose number jumped
    jumped_to: int | None = None  # the last of those numbers
    jumped_gaps: int = 0  # what they have added to `gaps`
    stalls: int = 0  # packets in a row that seemed stale
    stalled_at: int = 0  # the last of their numbers
    stalled_s: float = -math.inf  # when that came
    stalled_after: int | None = None  # and the number that was then in force

    def step(self, last: int | None, last_s: float, sequence: int, now: float) -> int:
        """How many packets on from the last one that was taken this one is; 0 for a stale one."""
        if self.stalled_after != last:
            self.stalls = 0
        if last is None or now - last_s > RESTART_S or (self.zero_is_none and not (last and sequence)):
            self.first, self.stalls = sequence, 0
            return 1
        if _is_ahead(sequence, last) and (not self.stalls or _is_ahead(sequence, self.stalled_at)):
            self.stalls = 0
            return self._jump(last, sequence, now)
        is_stale = self._is_stale(last, last_s, sequence, now)
        self.stalled_at, self.stalled_after = sequence, last if is_stale else sequence
        return 0 if is_stale else 1

    def _jump(self, last: int, sequence: int, now: float) -> int:
        step = (sequence - last) & 255
        if step > 127 or (sequence < last and self._starts_again(sequence, step)):
            self.jumped_to = sequence
            return 1
        if sequence < last:
            self.first = -1
            self.habits.counts_zero |= sequence == 0
            step -= not self.habits.counts_zero
        if step > 1:
            # A sender that counts in twos, or has one counter for all universes, jumps every time and has lost nothing.
            if last != self.jumped_to:
                self.jumps = self.jumped_gaps = 0
            self.jumps, self.jumped_to = self.jumps + 1, sequence
            if self.jumps >= 4:
                self.habits.skips_s, self.gaps, self.jumped_gaps = now, self.gaps - self.jumped_gaps, 0
            if now - self.habits.skips_s < 1:
                return 1
            self.gaps, self.jumped_gaps = self.gaps + step - 1, self.jumped_gaps + step - 1
        return step

    def _starts_again(self, sequence: int, distance: int) -> bool:
        """Whether it is back at its start, from further away than a lost or overtaken packet explains."""
        return sequence <= min(self.first, 2) and distance >= 5

    def _is_stale(self, last: int, last_s: float, sequence: int, now: float) -> bool:
        """A number that has not advanced is no disorder if it comes in a frame's own time, and has a reason."""
        has_own_time = now - max(last_s, self.stalled_s) >= _BURST_S
        starts_again = self._starts_again(sequence, last - sequence)
        never_moved = sequence == last == self.first
        has_reason = starts_again or never_moved or self.stalls or now - self.habits.goes_back_s < _HABIT_S
        if (has_own_time and has_reason) or self.stalls >= _MOST_STALLS:
            self.habits.goes_back_s, self.jumped_to = now, sequence
            return False
        self.stalls, self.stalled_s = self.stalls + 1, now
        return True


def _is_ahead(sequence: int, other: int) -> bool:
    """E1.31, 6.7.2."""
    return 0 < (sequence - other) & 255 <= 236
