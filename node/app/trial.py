"""Lights a few pixels of an output that is not in the settings, so that a person can say what they see."""

import asyncio
import logging
from functools import partial
from typing import Annotated, Any

from node.app.editor import Editor
from node.app.node import Node
from node.base.answer import Answer
from node.base.errors import Refused
from node.engine.live_output import LiveOutput
from node.settings.document import document_of, with_document
from node.settings.kinds import Between, Many, Text
from node.settings.output_model import DriverSettings, Order, Pixels
from node.settings.table import setting

_PLACES = {"red": 0, "green": 1, "blue": 2, "warm": 3}
# The supply is not known yet. 48 LEDs at this level draw about 0.2 A.
_Marks = Annotated[tuple[Pixels, ...], Many(12)]
_LEVEL = 128
_FIRST_FRAME_S, _LOOK_S = 5.0, 0.02
_log = logging.getLogger("pixelnode")


class Trial(DriverSettings, frozen=True):
    driver: Annotated[str, Text(63)] = setting("As in an output, like the keys of its port.")
    chip: Annotated[str, Text(32)] = setting("As in an output.")
    pixels: Pixels = setting("As in an output.")
    colour_order: Order | None = setting("Default: the chip's.", None)
    red: _Marks = setting("The pixels to light red, from 1. Any past the end are left out.", ())
    green: _Marks = setting("Those to light green.", ())
    blue: _Marks = setting("Those to light blue.", ())
    warm: _Marks = setting("Those to light warm white, on a chip with two whites.", ())
    seconds: Annotated[float, Between(0.1, 300)] = setting("When it ends, unless it is asked for again.", 60)


class Tried(Answer, frozen=True):
    idle_a: float  # with every pixel dark
    worst_case_a: float


class TrialCommands:
    """One at a time. Nothing is saved, and whatever ends a test pattern ends a trial."""

    def __init__(self, node: Node, editor: Editor) -> None:
        self._node, self._editor = node, editor
        self._turn = asyncio.Lock()
        self._timer: asyncio.TimerHandle | None = None
        self._by, self._keys = "", dict[str, Any]()

    async def show(self, trial: Trial, by: str) -> Tried:
        """Answers once the device has taken the picture."""
        async with self._turn:
            self._admit(by)
            keys = trial.model_dump(exclude={*_PLACES, "seconds"}, exclude_none=True)
            if keys != self._keys or not self._node.outputs.on_trial:
                await self._wire(keys, by)
            output = self._node.outputs.on_trial
            assert output
            if self._timer:
                self._timer.cancel()
            self._timer = asyncio.get_running_loop().call_later(trial.seconds, self._node.end_trial)
            output.take_over(_picture(trial, output.plan.pattern_colours))
            await self._see_sent(output)
            plan = output.plan
            return Tried(idle_a=plan.idle_ma / 1000, worst_case_a=round((plan.idle_ma + plan.white_ma) / 1000, 2))

    def end(self, by: str) -> None:
        if by == self._by:
            self._node.end_trial()

    def _admit(self, by: str) -> None:
        node = self._node
        node.refuse_if_locked()
        if node.outputs.on_trial and by != self._by:
            raise Refused("in_use", f"Someone at {self._by} is trying an output.", "Wait until they have finished.")
        if not node.state.master:
            raise Refused("dark", "Blackout is on or the master is at 0, so nothing would light.", "Lift that first.")

    async def _wire(self, keys: dict[str, Any], by: str) -> None:
        node, running = self._node, self._node.plan
        name = "on trial"
        while name in running.pictures:
            name += "+"
        _, plan = await self._editor.check(partial(_with_output, {"name": name, **keys}))
        self._admit(by)
        if node.plan is not running:
            raise Refused("stale", "Someone else changed the settings at the same moment.", "Try again.")
        if not node.outputs.on_trial:
            _log.info("An output is being tried by %s.", by)
        self._by, self._keys = by, keys
        node.try_output(plan.outputs)

    async def _see_sent(self, output: LiveOutput) -> None:
        lane = output.main
        for _ in range(round(_FIRST_FRAME_S / _LOOK_S)):
            if output is not self._node.outputs.on_trial:
                raise Refused("stale", "The trial was ended by another change.", "Try again.")
            if lane.fault or lane.output.counts().sent:
                break
            await asyncio.sleep(_LOOK_S)
        if fault := lane.fault:
            self._node.end_trial()
            raise Refused("port_failed", fault.message, fault.remedy)
        if not lane.output.counts().sent:
            self._node.end_trial()
            raise Refused("port_failed", f"The port took no frame in {_FIRST_FRAME_S:g} s.", "Plug it in again.")


def _with_output(table: dict[str, Any], text: str) -> str:
    document = document_of(text)
    return with_document(text, document | {"outputs": [*document["outputs"], table]})


def _picture(trial: Trial, width: int) -> bytes:
    picture = bytearray(width * trial.pixels)
    for colour, place in _PLACES.items():
        for pixel in getattr(trial, colour):
            if pixel <= trial.pixels and place < width:
                picture[width * (pixel - 1) + place] = _LEVEL
    return bytes(picture)
