"""`pixelnode check`."""

import argparse
import json
import textwrap
import time
from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

from node.base.errors import UserError
from node.base.wording import span
from node.cli.text import table
from node.settings import file
from node.settings.plan import Plan, compile_text
from node.settings.plan.report import report
from node.settings.plan.sheet import write_csv
from node.settings.problems import BadSettings, did_you_mean, quoted
from node.sources.shows.catalogue import named_sequences, other_names
from node.sources.shows.schedule import Schedule
from outputs.findings import Finding

_MOST_NAMES = 100  # that are held against the scenes' names
_DAYS, _MOST_SLOTS, _MOST_RANGES = 366, 10, 8


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the settings file")
    parser.add_argument("--json", action="store_true", help="print the plan, or the errors, as JSON")
    parser.add_argument("--csv", type=Path, metavar="SHEET", help="write the patch sheet to this file")


def run(arguments: argparse.Namespace) -> int:
    try:
        saved = file.read(arguments.file)
        plan = compile_text(saved.text, str(arguments.file))
    except BadSettings as bad:
        if arguments.json:
            errors = [{"key": each.key, "cause": each.cause, "remedy": each.remedy} for each in bad.problems]
            print(json.dumps({"errors": errors}, indent=2))
        raise
    if arguments.csv:
        _write_sheet(plan, arguments.csv, arguments.file)
    described = report(plan)
    described["warnings"] += map(asdict, saved.findings(arguments.file))
    _add_shows(plan, described, time.time())
    if arguments.json:
        print(json.dumps(described, indent=2))
        return 0
    print(f"Node {plan.name}, {described['channels_per_universe']} channels a universe\n")
    for output in described["outputs"]:
        print(_output(output, described["channels_per_universe"]), end="\n\n")
    for supply in described["supplies"]:
        print(
            "Supply {name}: limited to {max_current_a:g} A, of {worst_case_a:g} A in the worst case\n".format(**supply)
        )
    print(_patch(described["patch"]), end="\n\n")
    if "show" in described:
        print(*_show(described["show"]), "", sep="\n")
    if "schedule" in described:
        print(_schedule(described["schedule"]), end="\n\n")
    for warning in described["warnings"]:
        print("Warning: {message} {remedy}".format(**warning))
    print("The settings are valid.")
    return 0


def _add_shows(plan: Plan, described: dict[str, Any], unix_s: float) -> None:
    settings = plan.settings
    is_placed = any(each.show_channel or any(one.show_channel for one in each.strings) for each in settings.outputs)
    if is_placed or settings.shows.first_channel or settings.playlists or settings.schedule:
        channels = [[each.start + 1, each.stop] for each in plan.show.channels]
        described["show"] = {"channels": channels, "unplaced": plan.show.unplaced}
    for name, user in islice(named_sequences(settings), _MOST_NAMES):
        if guess := did_you_mean(name, other_names(settings)):
            message = f"{quoted(name)}, in {user}, is no scene or playlist."
            described["warnings"].append(asdict(Finding("no_such_sequence", message, f"{guess} If not, upload it.")))
    if settings.schedule:
        schedule = Schedule(settings)
        slots = [each.as_json() for each in schedule.coming(unix_s, _DAYS, _MOST_SLOTS)]
        described["schedule"] = {"timezone": schedule.zone_name, "slots": slots}
        described["warnings"] += map(asdict, schedule.findings(unix_s))


def _show(show: dict[str, Any]) -> Iterator[str]:
    if ranges := [span(*each) for each in show["channels"]]:
        more = " and more" * (len(ranges) > _MOST_RANGES)
        yield f"In a sequence, this node plays channels {', '.join(ranges[:_MOST_RANGES])}{more}."
    if show["unplaced"]:
        yield f"These have no place in a sequence until they get a show_channel: {', '.join(show['unplaced'])}."


def _schedule(schedule: dict[str, Any]) -> str:
    def cells(slot: dict[str, Any]) -> tuple[object, ...]:
        start, end = (datetime.fromisoformat(slot[key]) for key in ("start", "end"))
        until = f"{end:%H:%M}" if end.date() == start.date() else f"{end:%H:%M %a}"
        return f"{start:%a %Y-%m-%d}", f"{start:%H:%M}", until, slot["play"], slot["row"] + 1

    if not schedule["slots"]:
        return "The schedule has no slot in the coming year. Check its days and dates."
    rows = table(("day", "start", "end", "plays", "row"), map(cells, schedule["slots"]))
    return f"The schedule's next slots, in {schedule['timezone']}:\n{rows}"


def _line(title: str, line: dict[str, Any]) -> Iterator[str]:
    yield f"{title:8}{line['link']}"
    if pulses := line["pulses"]:
        yield (
            "Pulses  0: {zero_high_ns} ns high, margin {zero_margin_ns}; "
            "1: {one_high_ns} ns high, margin {one_margin_ns}; period {period_ns} ns"
        ).format(**pulses)


def _write_sheet(plan: Plan, sheet: Path, settings: Path) -> None:
    try:
        if sheet.exists() and sheet.samefile(settings):
            raise UserError(f"{sheet} is the settings file. Name another file for the sheet.")
        with sheet.open("w", encoding="utf-8-sig", newline="") as stream:  # with the mark that Excel needs
            write_csv(plan, stream)
    except OSError as error:
        raise UserError(f"Cannot write {sheet}: {error.strerror}. Name a file in a folder of yours.") from None


def _patch(rows: list[dict[str, Any]]) -> str:
    def cells(row: dict[str, Any]) -> tuple[object, ...]:
        pixels, addresses, ddp = (
            span(row[f"first_{key}"], row[f"last_{key}"]) if row[f"first_{key}"] else ""
            for key in ("pixel", "address", "ddp_channel")
        )
        sacn, artnet = ("" if row[key] is None else row[key] for key in ("sacn_universe", "artnet_universe"))
        return row["output"], row["string"], pixels, sacn, artnet, addresses, ddp

    return table(("output", "string", "pixels", "sACN", "Art-Net", "addresses", "DDP channels"), map(cells, rows))


def _string(string: dict[str, Any], usual_packing: int) -> str:
    gamma = "/".join(
        f"{each:g}" for each in (string["gamma"] if len(set(string["gamma"])) > 1 else string["gamma"][:1])
    )
    notes = {
        f"{string['leading_nulls']} null before": string["leading_nulls"],
        f"{string['trailing_nulls']} null after": string["trailing_nulls"],
        f"{string['channels_per_universe']} channels a universe": string["channels_per_universe"] != usual_packing,
        "reversed": string["reverse"],
        f"zig-zag every {string['zigzag']}": string["zigzag"],
        f"in groups of {string['grouping']}": string["grouping"] > 1,
        f"at {string['brightness']}%": string["brightness"] < 100,
    }
    basics = "String  {name}: {pixels} pixels, {input} in, {colour_order} out".format(**string)
    return ", ".join((basics, f"gamma {gamma}", *(note for note, applies in notes.items() if applies)))


def _dmx_output(output: dict[str, Any]) -> str:
    dmx = output["dmx"]
    lines = (
        *_line("Link", output["lines"][0]),
        f"Rate    {output['max_fps']:g} fps at most",
        f"Levels  as they come, with no gamma and no dimmer; in a blackout: {dmx['on_blackout']}",
    )
    way = " ".join(filter(None, (output["driver"], output["device"])))
    return f"Output {output['name']}: {dmx['slots']} slots by {way}\n" + textwrap.indent("\n".join(lines), "  ")


def _output(output: dict[str, Any], usual_packing: int) -> str:
    if output["dmx"]:
        return _dmx_output(output)
    currents = ", ".join(f"{each:g}" for each in output["current_ma"])
    limit = f"; limited to {output['max_current_a']:g} A" if output["max_current_a"] else ""
    titled = zip(("Link", "Backup"), output["lines"], strict=False)
    lines = (
        *(text for title, line in titled for text in _line(title, line)),
        f"Rate    {output['max_fps']:g} fps at most",
        f"Power   {output['worst_case_a']:g} A at {output['supply_v']:g} V in the worst case "
        f"(LEDs at {currents} mA, brightness {output['brightness']}%){limit}",
        *(_string(each, usual_packing) for each in output["strings"]),
    )
    fine = ", with fine dimming" * output["fine_dimming"]
    way = " ".join(filter(None, (output["driver"], output["device"])))
    heading = f"Output {output['name']}: {output['pixels']} × {output['chip']} by {way}{fine}\n"
    return heading + textwrap.indent("\n".join(lines), "  ")
