"""Settings that a console changes live, through DMX channels: the master dimmer and the LEDs' currents."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from node.live_output import LiveOutput
from node.plan import Plan
from node.reception.frames import Reader


class Controls:
    """`is_sent` tells whether a source carries a channel. Until one has, the settings' value holds."""

    def __init__(self, plan: Plan, outputs: Sequence[LiveOutput], is_sent: Callable[[int], bool]) -> None:
        self._plan, self._outputs, self._is_sent = plan, outputs, is_sent
        self.levels: dict[int, int] = {}  # by channel, of those that have arrived
        self.master = 1.0  # the operator's own, on top of the console's

    @property
    def dimmer(self) -> float:
        channels = self._plan.dimmer_channels
        level = self.levels.get(channels.start) if channels else None
        return self._plan.settings.dimmer.level / 100 if level is None else level / 255

    def readers(self) -> Iterator[Reader]:
        bound = {self._plan.dimmer_channels, *(output.plan.current_channels for output in self._outputs)}
        return (Reader([channels], partial(self._read, channels)) for channels in bound if channels)

    def apply(self) -> None:
        for output in self._outputs:
            output.set_trim(output.plan.trim(self.master * self.dimmer, self._currents_ma(output)))

    def _read(self, channels: range, space: bytearray) -> None:
        changed = {
            each: space[each] for each in channels if space[each] != self.levels.get(each) and self._is_sent(each)
        }
        if changed:
            self.levels |= changed
            self.apply()

    def _currents_ma(self, output: LiveOutput) -> list[float]:
        """A channel spans the chip's lowest current to its LED's rating."""
        currents_ma, command = list(output.plan.currents_ma), output.plan.chip.current_command
        for colour, channel in enumerate(output.plan.current_channels or ()):
            if command and channel in self.levels:
                span_ma = command.limits_ma[colour] - command.lowest_ma
                currents_ma[colour] = command.lowest_ma + span_ma * self.levels[channel] / 255
        return currents_ma
