"""Turns what senders bring, at whatever rate, into pictures at a steady one. It has no clock of its own."""

import math
from dataclasses import dataclass

from node.base.ranges import overlap
from node.engine.engine import Engine
from node.settings.plan import Plan
from node.sources.network.senders import PacketStream
from node.sources.shows.own_source import OwnSource

STEP_MS = 25
_STEP_S = STEP_MS / 1000
_BACKLOG_BYTES = 16_000_000


@dataclass(slots=True)
class Held:
    picture: bytes
    frames: int


class Sampler:
    """A frame is the picture at its middle, so a sender at the same rate can jitter by half a frame."""

    def __init__(self, engine: Engine, own: OwnSource, plan: Plan, armed: bool, most_frames: int, now: float) -> None:
        self._engine, self._own, self.most_frames = engine, own, most_frames
        self._picture = bytearray(plan.space.size)
        for reads in plan.reads.values():
            for positions in reads:
                self._picture[positions.start : positions.stop] = self._sent(positions)
        self._began_s, self._is_in_phase = math.inf if armed else now, False
        self._backlog: list[Held] = []
        self.frames = 0
        self.has_lost = False  # changes, as the backlog was full

    @property
    def is_armed(self) -> bool:
        return self._began_s == math.inf

    def seconds(self, now: float) -> float:
        return min(max(0.0, now - self._began_s), self.most_frames * _STEP_S)

    def note(self, reads: list[range], is_lost: bool, now: float) -> None:
        """An output's frame is whole, or it has gone dark for want of a sender."""
        for positions in reads:
            levels = bytes(len(positions)) if is_lost else self._sent(positions)
            if levels != self._picture[positions.start : positions.stop]:
                if self.is_armed and not is_lost:
                    self._began_s = now
                elif not self._is_in_phase and not self.is_armed:
                    self._began_s += math.remainder(now - self._began_s, _STEP_S)
                self._is_in_phase = not self.is_armed
                self._catch_up(now)
                self._picture[positions.start : positions.stop] = levels

    def take(self, now: float, is_last: bool = False) -> list[Held]:
        """The frames since it was last asked. The last of all has the picture as it is now."""
        self._catch_up(now + _STEP_S * is_last)
        taken, self._backlog = self._backlog, []
        return taken

    def _catch_up(self, now: float) -> None:
        if (due := round(self.seconds(now) / _STEP_S) - self.frames) > 0:
            self.frames += due
            if len(self._backlog) * len(self._picture) < _BACKLOG_BYTES:
                self._backlog.append(Held(bytes(self._picture), due))
            else:
                self._backlog[-1].frames += due
                self.has_lost = True

    def _sent(self, positions: range) -> bytearray:
        """The levels, but black where they are of the node's own show."""
        engine = self._engine
        levels = engine.frames.levels[positions.start : positions.stop]
        for index in engine.space.indexes(positions) if self._own.is_on else ():
            streams = engine.sources.in_universe(index)
            if not any(isinstance(each, PacketStream) and each.in_control for each in streams):
                own = overlap(positions, engine.space.span(index))
                levels[own.start - positions.start : own.stop - positions.start] = bytes(len(own))
        return levels
