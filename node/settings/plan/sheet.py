"""The patch as rows, for `check`'s table and the patch sheet; and what looks wrong in it."""

import csv
from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields
from itertools import islice, pairwise
from typing import TextIO

from node.base.ranges import merged, overlap
from node.base.wording import TITLES, span
from node.settings.plan.addresses import Place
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
    sacn_universe: int | None  # None where a protocol does not reach it
    artnet_universe: int | None
    first_address: int
    last_address: int
    first_ddp_channel: int | None
    last_ddp_channel: int | None


def _uses(plan: Plan) -> Iterator[tuple[str, str, Place, int]]:
    """Output, string or control, its place, and channels a pixel (0 for a control or DMX)."""
    for output in plan.outputs:
        for string in output.strings:
            yield output.name, string.settings.name, string.place, 0 if string.is_raw else string.pixel_channels
        if output.currents_place:
            yield output.name, "currents", output.currents_place, 0
    if plan.dimmer_place:
        yield "", "master dimmer", plan.dimmer_place, 0
    if plan.scene_place:
        yield "", "scene channel", plan.scene_place, 0


def rows(plan: Plan) -> Iterator[Row]:
    first_ddp = plan.settings.inputs.ddp.first_channel
    for output, string, place, pixel_channels in _uses(plan):
        done = 0
        for part in place.parts():
            (universe, slots), channels = part, part.channels
            ends = done, (done := done + len(slots)) - 1
            first_pixel, last_pixel = (each // pixel_channels + 1 if pixel_channels else None for each in ends)
            ddp = (channels[0] + first_ddp, channels[-1] + first_ddp) if channels else (None, None)
            addresses = slots.start + 1, slots.stop
            yield Row(output, string, first_pixel, last_pixel, universe.sacn, universe.artnet, *addresses, *ddp)


def write_csv(plan: Plan, file: TextIO) -> None:
    writer = csv.writer(file)
    writer.writerow(field.name for field in fields(Row))
    for row in rows(plan):
        # A spreadsheet would run a name that starts like a formula.
        writer.writerow(f"'{cell}" if str(cell).startswith(tuple("=+-@")) else cell for cell in astuple(row))


def patch_warnings(plan: Plan) -> list[Finding]:
    return every_patch_warning(plan)[:_MOST_WARNINGS]


def every_patch_warning(plan: Plan) -> list[Finding]:
    return [*_switched_off(plan), *_overlaps(plan), *_gaps(plan), *_gaps_in_universes(plan)]


def overlaps(plan: Plan) -> list[str]:
    return [str(each) for each in islice(_overlaps(plan), _MOST_WARNINGS)]


def _title(output: str, string: str) -> str:
    return string if output in ("", string) else f"{string} of {output}"


def _switched_off(plan: Plan) -> Iterator[Finding]:
    enabled = [each for each in TITLES if getattr(plan.settings.inputs, each).enabled]
    for output, string, place, _ in _uses(plan):
        if place.protocol and not any(map(place.is_reached_by, enabled)):
            cause = f"Only {TITLES[place.protocol]} reaches {_title(output, string)}, and that is switched off."
            remedy = f"Set inputs.{place.protocol}.enabled = true, or give it another start."
            yield Finding("patch_unreached", cause, remedy)


def _overlaps(plan: Plan) -> Iterator[Finding]:
    """Two strings on exactly the same channels are a mirror, and meant."""
    runs = [
        (run, pixel_channels, _title(output, string))
        for output, string, place, pixel_channels in _uses(plan)
        for run in plan.space.positions(place)
    ]
    furthest = None
    for run, pixel_channels, name in sorted(runs, key=lambda each: each[0].start):
        if furthest and (shared := overlap(run, furthest[0])) and (run, pixel_channels) != furthest[:2]:
            first = next(plan.space.parts(shared))
            channels = first.channels
            what = f"channels {span(channels.start + 1, channels.start + len(shared))}" if channels else first
            yield Finding("patch_overlap", f"{furthest[2]} and {name} both read {what}.", "Check their starts.")
        if not furthest or run.stop > furthest[0].stop:
            furthest = (run, pixel_channels, name)


def _gaps(plan: Plan) -> Iterator[Finding]:
    """It is usual to go on at the start of the next universe, or of one that is named."""
    size = plan.settings.inputs.channels_per_universe
    places = [(string.place.protocol, string.place.channels) for output in plan.outputs for string in output.strings]
    named = {channels.start for protocol, channels in places if protocol and channels}
    for before, after in pairwise(merged(channels for _, channels in places if channels)):
        if after.start % size or (after.start - before.stop >= size and after.start not in named):
            yield _gap(f"channels {span(before.stop + 1, after.start)}")


def _gaps_in_universes(plan: Plan) -> Iterator[Finding]:
    """In those that have no channel numbers."""
    for before, after in pairwise(merged(each for reads in plan.reads.values() for each in reads)):
        *_, unread = plan.space.parts(range(before.stop, after.start))
        is_inside = unread.slots.start > 0 and unread.slots.stop < unread.universe.size
        if is_inside and not unread.channels:
            yield _gap(str(unread))


def _gap(channels: str) -> Finding:
    remedy = "If that is not meant, check the start of the string after them."
    return Finding("patch_gap", f"No pixel reads {channels}.", remedy)
