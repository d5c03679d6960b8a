"""The patch as rows, for `check`'s table and the patch sheet; and where it overlaps or has gaps."""

import csv
from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields
from itertools import pairwise
from typing import TextIO

from node.base.wording import span
from node.settings.plan.strings import merged
from node.settings.plan.whole import Plan
from outputs.findings import Finding

_MOST_WARNINGS = 20


@dataclass(frozen=True)
class Row:
    """The part of one string or control that lies in one universe. Everything counts from 1, as consoles show it."""

    output: str
    string: str
    first_pixel: int | None  # of the console's pixels for this string
    last_pixel: int | None
    sacn_universe: int
    artnet_universe: int
    first_address: int
    last_address: int
    first_ddp_channel: int
    last_ddp_channel: int


def _uses(plan: Plan) -> Iterator[tuple[str, str, range, int]]:
    """Output, string or control, channels, and channels a pixel (0 for a control)."""
    for output in plan.outputs:
        for string in output.strings:
            yield output.name, string.settings.name, string.channels, string.pixel_channels
        if output.current_channels:
            yield output.name, "currents", output.current_channels, 0
    if plan.dimmer_channels:
        yield "", "master dimmer", plan.dimmer_channels, 0


def rows(plan: Plan) -> Iterator[Row]:
    inputs = plan.settings.inputs
    for output, string, channels, pixel_channels in _uses(plan):
        for universe in plan.universes_of([channels]):
            base = universe * inputs.channels_per_universe
            first, last = max(base, channels.start), min(base + inputs.channels_per_universe, channels.stop) - 1
            pixels = [
                (each - channels.start) // pixel_channels + 1 if pixel_channels else None for each in (first, last)
            ]
            yield Row(
                *(output, string, pixels[0], pixels[1]),
                *(inputs.sacn.first_universe + universe, inputs.artnet.first_universe + universe),
                *(first - base + 1, last - base + 1, first + inputs.ddp.first_channel, last + inputs.ddp.first_channel),
            )


def write_csv(plan: Plan, file: TextIO) -> None:
    writer = csv.writer(file)
    writer.writerow(field.name for field in fields(Row))
    for row in rows(plan):
        # A spreadsheet would run a name that starts like a formula.
        writer.writerow(f"'{cell}" if str(cell).startswith(tuple("=+-@")) else cell for cell in astuple(row))


def patch_warnings(plan: Plan) -> list[Finding]:
    return [*_overlaps(plan), *_gaps(plan)][:_MOST_WARNINGS]


def _overlaps(plan: Plan) -> Iterator[Finding]:
    """Two strings on exactly the same channels are a mirror, and meant."""
    furthest = None
    for output, string, channels, pixel_channels in sorted(_uses(plan), key=lambda use: use[2].start):
        name = string if output in ("", string) else f"{string} of {output}"
        if furthest and channels.start < furthest[1].stop and (channels, pixel_channels) != furthest[1:]:
            shared = span(channels.start + 1, min(channels.stop, furthest[1].stop))
            yield Finding(
                "patch_overlap", f"{furthest[0]} and {name} both read channels {shared}.", "Check their starts."
            )
        if not furthest or channels.stop > furthest[1].stop:
            furthest = (name, channels, pixel_channels)


def _gaps(plan: Plan) -> Iterator[Finding]:
    """Going on at the start of the next universe is usual, and no gap."""
    size = plan.settings.inputs.channels_per_universe
    pixels = merged(channels for output in plan.outputs for channels in output.reads)
    for before, after in pairwise(pixels):
        if after.start % size or after.start - before.stop >= size:
            message = f"No pixel reads channels {span(before.stop + 1, after.start)}."
            yield Finding("patch_gap", message, "If that is not meant, check the start of the string after them.")
