"""What the player can show: anything that has a picture for each moment of its length."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path

from node.base.errors import Refused
from node.settings.plan import Plan


def overlaid(picture: bytes, pieces: Sequence[tuple[range, bytes]]) -> bytes:
    """With other levels at some positions."""
    if not pieces:
        return picture
    levels = bytearray(picture)
    for positions, piece in pieces:
        levels[positions.start : positions.stop] = piece
    return bytes(levels)


class Clip(ABC):
    """Its methods run on the event loop, and never wait."""

    name: str
    length_s = math.inf
    step_s = math.inf  # between two frames; a still picture has only frame 0
    path: Path | None = None  # of a sequence
    media: str | None = None  # the name of the audio file that a sequence was made with
    fade_s: float | None = None  # of a scene: how long it takes over from another
    leaves: Sequence[range] = ()  # the positions that it has no levels for, merged
    is_saved = True  # as a file or in the settings, so that other nodes may have it too
    failure: Refused | None = None  # why it cannot go on

    # Called on the event loop when a picture that was missing is there, and at a failure.
    on_ready: Callable[[], object] = staticmethod(lambda: None)

    @abstractmethod
    def picture(self, frame: int) -> bytes | None:
        """Laid out as the channel space; None if it is not ready. Any frame may follow any other."""

    @abstractmethod
    def replan(self, plan: Plan) -> None:
        """Each picture from now on is for this plan."""

    def close(self) -> None:  # noqa: B027
        """Lets go of any file and thread."""


class Pause(Clip):
    name = "pause"

    def __init__(self, plan: Plan) -> None:
        self.replan(plan)

    def picture(self, frame: int) -> bytes:
        return self._black

    def replan(self, plan: Plan) -> None:
        self._black = bytes(plan.space.size)
