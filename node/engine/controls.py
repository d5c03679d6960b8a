"""Settings that a console changes live, through DMX channels: the master dimmer and the LEDs' currents."""

from collections.abc import Callable, Iterator
from functools import partial

from node.app.state import State
from node.engine.frames import Reader
from node.settings.plan import OutputPlan, Plan
from outputs.pipeline import Trim


class Controls:
    """`is_sent` tells whether a source carries a channel. Until one has, the settings' value holds."""

    def __init__(
        self, plan: Plan, state: State, is_sent: Callable[[int], bool], on_change: Callable[[], object]
    ) -> None:
        self._plan, self._state, self._is_sent, self._on_change = plan, state, is_sent, on_change
        self.levels: dict[int, int] = {}  # by channel, of those that have arrived

    def replan(self, plan: Plan) -> None:
        self._plan = plan
        self.levels = {each: self.levels[each] for bound in self._bound() for each in bound if each in self.levels}

    @property
    def dimmer(self) -> float:
        channels = self._plan.dimmer_channels
        level = self.levels.get(channels.start) if channels else None
        return self._plan.settings.dimmer.level / 100 if level is None else level / 255

    def readers(self) -> Iterator[Reader]:
        return (Reader([channels], partial(self._read, channels)) for channels in self._bound())

    def trim_of(self, output: OutputPlan) -> Trim:
        master = 0 if self._state.blackout else self._state.master_percent / 100  # on top of the console's dimmer
        return output.trim(master * self.dimmer, self._currents_ma(output))

    def _bound(self) -> set[range]:
        return set(filter(None, (self._plan.dimmer_channels, *(each.current_channels for each in self._plan.outputs))))

    def _read(self, channels: range, space: bytearray) -> None:
        changed = {
            each: space[each] for each in channels if space[each] != self.levels.get(each) and self._is_sent(each)
        }
        if changed:
            self.levels |= changed
            self._on_change()

    def _currents_ma(self, output: OutputPlan) -> list[float]:
        """A channel spans the chip's lowest current to its LED's rating."""
        currents_ma, command = list(output.currents_ma), output.chip.current_command
        for colour, channel in enumerate(output.current_channels or ()):
            if command and channel in self.levels:
                span_ma = command.limits_ma[colour] - command.lowest_ma
                currents_ma[colour] = command.lowest_ma + span_ma * self.levels[channel] / 255
        return currents_ma
