"""What a console changes live, through channels: the dimmer and the LEDs' currents."""

from collections.abc import Callable, Iterator
from functools import partial

from node.engine.frames import Reader
from node.settings.plan import OutputPlan, Plan
from node.settings.plan.addresses import Place
from outputs.pipeline import Trim


class Controls:
    """`is_sent` tells whether a source carries a position. Until one has, the settings' value holds."""

    def __init__(self, plan: Plan, is_sent: Callable[[int], bool], on_change: Callable[[], object]) -> None:
        self._plan, self._is_sent, self._on_change = plan, is_sent, on_change
        self._levels: dict[int, int] = {}  # by position, of those that have arrived
        self.master = 1.0  # the operator's share of the light, on top of the dimmer
        self.holds = True  # what a source has set, after it has gone
        self.undimmed: set[str] = set()  # the outputs that a console's dimmer channel does not reach
        self.replan(plan)

    def replan(self, plan: Plan) -> None:
        moves, self._plan, space = plan.space.moves_from(self._plan.space), plan, plan.space
        places = (each for each in plan.controls if each is not plan.scene_place)
        self._positions = {place: [at for run in space.positions(place) for at in run] for place in places}
        moved = {run.start: level for at, level in self._levels.items() for run in moves(range(at, at + 1))}
        self._levels = {at: moved[at] for positions in self._positions.values() for at in positions if at in moved}

    @property
    def dimmer(self) -> float:
        level = self._dimmer_level
        return self._plan.settings.dimmer.level / 100 if level is None else level / 255

    @property
    def dimmer_is_sent(self) -> bool:
        return self._dimmer_level is not None

    def readers(self) -> Iterator[Reader]:
        for place, positions in self._positions.items():
            channels = sorted(self._plan.space.positions(place), key=min)
            yield Reader("", channels, partial(self._read, positions), self.review)

    def review(self) -> None:
        """Unless it holds, what no source sends any more goes back to the settings' value."""
        if not self.holds and (gone := [at for at in self._levels if not self._is_sent(at)]):
            self._levels = {at: level for at, level in self._levels.items() if at not in gone}
            self._on_change()

    def trim_of(self, output: OutputPlan) -> Trim:
        dimmer = self._plan.settings.dimmer.level / 100 if output.name in self.undimmed else self.dimmer
        return output.trim(self.master * dimmer, self._currents_ma(output))

    @property
    def _dimmer_level(self) -> int | None:
        return next(self._sent(self._plan.dimmer_place), None)

    def _sent(self, place: Place | None) -> Iterator[int | None]:
        return map(self._levels.get, self._positions[place] if place else ())

    def _read(self, positions: list[int], levels: bytearray) -> None:
        if changed := {at: levels[at] for at in positions if levels[at] != self._levels.get(at) and self._is_sent(at)}:
            self._levels |= changed
            self._on_change()

    def _currents_ma(self, output: OutputPlan) -> list[float]:
        """A channel spans the chip's lowest current to its LED's rating."""
        currents_ma, command = list(output.currents_ma), output.chip.current_command
        for colour, level in enumerate(self._sent(output.currents_place)):
            if command and level is not None:
                currents_ma[colour] = command.lowest_ma + (command.limits_ma[colour] - command.lowest_ma) * level / 255
        return currents_ma
