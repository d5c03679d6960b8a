"""From a brightness and the LEDs' currents to a chain's header, gains and current draw."""

from collections.abc import Sequence

from outputs.chip import COLOURS, Chip
from outputs.pipeline import Trim


def trim(chip: Chip, mode: str | None, currents_ma: Sequence[float], level: float, by_current: bool) -> Trim:
    """`currents_ma` goes by COLOURS. `level` is a share of the light, from 0 to 1."""
    gains = [level] * len(COLOURS)
    if command := chip.current_command:
        if by_current:
            # Levels take over only below the lowest current.
            gains = [min(1, level * each / command.lowest_ma) for each in currents_ma]
            currents_ma = [max(level * each, command.lowest_ma) for each in currents_ma]
        currents_ma = [command.current_ma(command.code(each)) for each in currents_ma]
    places = [COLOURS.index(colour) for colour in chip.order.ljust(4, "W")]
    return Trim(chip.header(mode, currents_ma), [gains[at] for at in places], [currents_ma[at] for at in places])
