"""The little that a list of nodes needs of each: GET /api/v1/summary. Anything may answer, so all of it is bounded."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, StrictInt, field_validator

from node.base.answer import Answer
from node.base.ranges import merged
from node.base.wording import TITLES, printable
from node.settings.plan import Plan
from node.settings.scene_model import MAX_SCENES

MAX_FINDINGS, MAX_CHARACTERS, MAX_PARTS = 20, 1000, 8192
WITH_UNIVERSES = ("sacn", "artnet")


def _first(most: int) -> BeforeValidator:
    return BeforeValidator(lambda given: given[:most] if isinstance(given, str | list) else given)


_Name = Annotated[str, _first(63), AfterValidator(printable)]
_Text = Annotated[str, _first(MAX_CHARACTERS), AfterValidator(printable)]
_Count = Annotated[StrictInt, Field(ge=0, le=2**31)]
_Address = Annotated[StrictInt, Field(ge=1, le=512)]
# A universe, and the first and last address that are read of it.
Part = tuple[Annotated[StrictInt, Field(ge=0, le=65_535)], _Address, _Address]


class Remark(Answer, frozen=True):
    """A finding, without its fix."""

    code: _Name
    message: _Text
    remedy: _Text


class Condition(Answer, frozen=True):
    """What is known even of a node that does not answer."""

    name: _Name
    health: _Name
    findings: Annotated[list[Remark], _first(MAX_FINDINGS)]


class Figures(Condition, frozen=True):
    version: _Name
    fps: _Count  # of its slowest output
    outputs: _Count
    pixels: _Count
    locked: bool
    identifying: bool
    # The first release tells none of these four.
    blackout: bool = False
    unclaimed: bool = False
    playing: _Text = ""
    scenes: Annotated[list[_Text], _first(MAX_SCENES)] = Field(default_factory=list)
    # Those that it is being sent.
    protocols: Annotated[list[str], AfterValidator(lambda named: [each for each in TITLES if each in named])]


class Summary(Figures, frozen=True):
    run_id: _Name  # tells one node at two addresses from two nodes
    patch: dict[str, Annotated[list[Part], _first(MAX_PARTS)]]

    @field_validator("patch", mode="before")
    @classmethod
    def _known_protocols(cls, patch: object) -> object:
        return {each: patch[each] for each in WITH_UNIVERSES if each in patch} if isinstance(patch, dict) else patch

    @field_validator("patch")
    @classmethod
    def _forwards(cls, patch: dict[str, list[Part]]) -> dict[str, list[Part]]:
        if any(first > last for parts in patch.values() for _, first, last in parts):
            raise ValueError("a part ends before it starts")
        return patch


def parts_of(plan: Plan, protocol: str) -> list[Part]:
    """Of pixels only: one dimmer channel for the whole venue is no mistake."""
    return [
        (number, slots.start + 1, slots.stop)
        for positions in merged(each for reads in plan.reads.values() for each in reads)
        for universe, slots in plan.space.parts(positions)
        if (number := universe.number(protocol)) is not None
    ]
