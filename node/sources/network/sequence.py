"""What a stream's sequence numbers say: that a packet is the next, comes after lost ones, or is late."""

import math
from dataclasses import dataclass

_RESTART_S = 1.0  # after this much silence, any sequence number is a sender that started again
_MOST_STALLS = 4  # more than a network makes by doubling or overtaking


@dataclass(slots=True)
class Habits:
    """What a sender's streams have shown of how it counts."""

    counts_zero: bool = False  # whether its numbers wrap through 0 or jump to 1
    one_counter_s: float = -math.inf  # when its universes last seemed to share one counter


@dataclass(slots=True)
class Counter:
    habits: Habits
    zero_is_none: bool = False  # whether 0 says that the sender does not count
    last: int | None = None
    last_s: float = -math.inf
    gaps: int = 0  # packets that were lost
    jumps: int = 0  # packets in a row whose number jumped
    jumped_to: int | None = None  # the last of those numbers
    stalls: int = 0  # packets in a row whose number did not advance
    stalled_at: int = 0  # the last of those numbers

    def follow(self, sequence: int, now: float) -> int:
        """How many packets on from the last this one is; 0 for a duplicate or a late one (E1.31, 6.7.2)."""
        step = 1
        if sequence - 1 == self.last or self.last is None:
            self.stalls = 0
        elif not (self.zero_is_none and not sequence) and not (step := self._jump(self.last, sequence, now)):
            return 0
        self.last, self.last_s = sequence if sequence or not self.zero_is_none else None, now
        return step

    def _jump(self, last: int, sequence: int, now: float) -> int:
        if self._stands_still(last, sequence) or now - self.last_s > _RESTART_S:
            return 1
        step = (sequence - last) & 255
        if _is_late(step):
            return 0
        if step > 127:
            step = 1
        elif sequence == 0:
            self.habits.counts_zero = True
        elif sequence < last and not self.habits.counts_zero:
            step -= 1
        if step > 1 and self._is_usual_jump(last, sequence, now):
            step = 1
        self.gaps += step - 1
        return step

    def _is_usual_jump(self, last: int, sequence: int, now: float) -> bool:
        """A sender with one counter for all its universes jumps nearly every time, and has lost nothing."""
        self.jumps, self.jumped_to = self.jumps + 1 if last == self.jumped_to else 1, sequence
        if self.jumps >= 4:
            self.habits.one_counter_s = now
        return now - self.habits.one_counter_s < _RESTART_S

    def _stands_still(self, last: int, sequence: int) -> bool:
        """Whether its numbers keep failing to advance: a constant, or one counter for nearly 256 universes."""
        moved = (sequence - (self.stalled_at if self.stalls else last)) & 255
        self.stalls, self.stalled_at = self.stalls + 1 if _is_late(moved) else 0, sequence
        return self.stalls > _MOST_STALLS


def _is_late(step: int) -> bool:
    return step == 0 or step > 236
