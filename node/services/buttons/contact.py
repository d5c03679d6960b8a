"""Makes presses of a pin's edges. However fast they come, it wakes only once in the debounce time."""

import asyncio
from collections.abc import AsyncIterator
from enum import Enum, auto
from typing import Protocol

from node.base.rates import Allowance

# It chatters if it bounces for BOUNCES debounce times on end, or changes more often than a person would press it.
BOUNCES = 50
CHANGES_AT_ONCE, CHANGES_PER_S = 120, 0.2
REST_S = 10.0  # after which it counts again


class Position(Enum):
    RELEASED = auto()
    PRESSED = auto()
    CHATTERING = auto()


class Input(Protocol):
    @property
    def is_pressed(self) -> bool: ...

    def has_moved(self) -> bool: ...

    async def movement(self) -> None: ...


async def positions(pin: Input, debounce_s: float) -> AsyncIterator[Position]:
    """Where it is at first, and then each change."""
    changes, last = Allowance(CHANGES_AT_ONCE, CHANGES_PER_S), None
    while True:
        position = await _at_rest(pin, debounce_s, BOUNCES)
        if position is not last:
            last = position if changes.take(1, asyncio.get_running_loop().time()) else Position.CHATTERING
            yield last
        if last is Position.CHATTERING:
            while await _at_rest(pin, REST_S, 1) is Position.CHATTERING:
                pass
        else:
            await pin.movement()


async def _at_rest(pin: Input, rest_s: float, tries: int) -> Position:
    pin.has_moved()
    for _ in range(tries):
        await asyncio.sleep(rest_s)
        is_pressed = pin.is_pressed  # first, so that an edge just after it is not lost
        if not pin.has_moved():
            return Position.PRESSED if is_pressed else Position.RELEASED
    return Position.CHATTERING
