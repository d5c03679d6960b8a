"""The little that a list of nodes needs of each: GET /api/v1/summary, as it is made and as it is read."""

from __future__ import annotations

import secrets
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from node import __version__
from node.base.ranges import merged
from node.base.wording import TITLES, printable
from outputs.findings import Finding

if TYPE_CHECKING:
    from node.app.node import Node
    from node.settings.plan import Plan

MAX_FINDINGS, MAX_CHARACTERS, MAX_PARTS = 20, 1000, 8192
_RUN_ID = secrets.token_hex(8)
WITH_UNIVERSES = ("sacn", "artnet")

Part = tuple[int, int, int]  # a universe, and the first and last address that are read of it


@dataclass(frozen=True)
class Summary:
    run_id: str  # tells one node at two addresses from two nodes
    name: str
    version: str
    health: str
    fps: int  # of its slowest output
    outputs: int
    pixels: int
    locked: bool
    identifying: bool
    protocols: list[str]  # that it is being sent
    findings: list[Finding]
    patch: dict[str, list[Part]]

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"findings": list(map(vars, self.findings))}


def summarise(node: Node) -> Summary:
    inputs = node.plan.settings.inputs
    return Summary(
        _RUN_ID,
        node.plan.name,
        __version__,
        node.stage.health()[0],
        min(output.main.output.counts().fps for output in node.outputs),
        len(node.outputs),
        sum(output.pixels for output in node.plan.outputs),
        node.state.locked,
        node.identifying,
        sorted({source.protocol for source in node.receiver.senders if source.streams}),
        [Finding(each.code, each.message, each.remedy) for each in node.findings()[:MAX_FINDINGS]],
        {each: parts_of(node.plan, each) for each in WITH_UNIVERSES if getattr(inputs, each).enabled},
    )


def parts_of(plan: Plan, protocol: str) -> list[Part]:
    """Of pixels only: one dimmer channel for the whole venue is no mistake."""
    return [
        (number, slots.start + 1, slots.stop)
        for positions in merged(each for reads in plan.reads.values() for each in reads)
        for universe, slots in plan.space.parts(positions)
        if (number := universe.number(protocol)) is not None
    ][:MAX_PARTS]


def read_summary(answer: Any) -> Summary:
    """Raises ValueError for what is none. Keys of a later release are passed over."""
    try:
        findings, patch = answer["findings"][:MAX_FINDINGS], answer["patch"]
        return Summary(
            _text(answer["run_id"], 63),
            _text(answer["name"], 63),
            _text(answer["version"], 63),
            _text(answer["health"], 63),
            _whole(answer["fps"]),
            _whole(answer["outputs"]),
            _whole(answer["pixels"]),
            answer["locked"] is True,
            answer["identifying"] is True,
            [each for each in TITLES if each in answer["protocols"]],
            [Finding(_text(each["code"], 63), _text(each["message"]), _text(each["remedy"])) for each in findings],
            {each: [_part(*part) for part in patch[each][:MAX_PARTS]] for each in WITH_UNIVERSES if each in patch},
        )
    except (LookupError, TypeError) as error:
        raise ValueError(error) from None


def _part(universe: object, first: object, last: object) -> Part:
    start = _whole(first, 1, 512)
    return _whole(universe, 0, 65_535), start, _whole(last, start, 512)


def _whole(value: object, lowest: int = 0, highest: int = 2**31) -> int:
    if type(value) is not int or not lowest <= value <= highest:
        raise ValueError("a number is out of range")
    return value


def _text(value: object, most: int = MAX_CHARACTERS) -> str:
    if not isinstance(value, str):
        raise ValueError("a text is none")
    return printable(value[:most])
