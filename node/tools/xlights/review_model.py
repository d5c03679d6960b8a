"""What the web UI asks of a show, and what it is told."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BaseModel, Field

from node.base.answer import Answer
from node.settings.model import MAX_OUTPUTS

MAX_FILE_BYTES = 16 << 20
_Port = Annotated[int, Field(ge=1, le=MAX_OUTPUTS)]
_Word = Annotated[str, Field(max_length=255)]


class _Choice(BaseModel, frozen=True, extra="forbid", defer_build=True):
    pass


class GivenPort(_Choice, frozen=True):
    port: _Port
    spreads: bool = False  # each further string takes the next port


class Hardware(_Choice, frozen=True):
    """An output's keys."""

    driver: _Word
    device: _Word | None = None
    protocol: _Word | None = None
    lane: int | None = None
    gpio: int | None = None
    chip: _Word | None = None


class Choices(_Choice, frozen=True):
    controller: int | None = None  # its place in the list, from 0. Default: the only one, or that of the node's name
    models: dict[str, GivenPort] | None = None  # by name, of those with no port. Default: where the node has them
    ports: dict[_Port, Hardware] = {}
    serial_ports: dict[_Port, Hardware] = {}


class ShowController(Answer, frozen=True):
    name: str
    address: str
    kind: str
    can_receive: bool
    ports: int
    models: int


class ShowString(Answer, frozen=True):
    name: str
    pixels: int


class ShowPort(Answer, frozen=True):
    number: int
    is_serial: bool
    output: dict[str, Any]  # its name and hardware
    is_kept: bool  # it is an output that the node has, on hardware
    strings: list[ShowString]
    colours: int  # that its chip must have
    slots: int


class PortlessModel(Answer, frozen=True):
    name: str
    pixels: int
    strings: int
    port: int | None
    spreads: bool


class Omission(Answer, frozen=True):
    name: str
    reason: str
    is_fault: bool


class Review(Answer, frozen=True):
    controllers: list[ShowController]
    controller: int | None
    input: str = ""
    ports: Sequence[ShowPort] = ()
    portless: Sequence[PortlessModel] = ()
    left_out: Sequence[Omission] = ()
    notes: Sequence[str] = ()
    problems: Sequence[str] = ()  # why the settings would not work
    settings: dict[str, Any] | None = None  # for PUT /api/v1/config; none if nothing can be applied
