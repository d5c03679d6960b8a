"""`pixelnode analyse`."""

import argparse
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from node.base.errors import Refused, UserError
from node.base.wording import counted, printable, span
from node.cli.text import table
from node.settings.problems import BadSettings, Problems, unknown
from node.tools.analyse.capture import read
from node.tools.analyse.histogram import svg
from node.tools.analyse.report import report
from node.tools.analyse.source import rate_hz
from node.tools.analyse.timing import measures
from outputs.chip import COLOURS, Chip, Kind, Window
from outputs.chips import CHIPS

_MOST_PIXELS = 6  # in the text; JSON has them all


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("capture", type=Path, metavar="CAPTURE", help="a sigrok session, VCD, or Saleae CSV export")
    parser.add_argument("--chip", required=True, help="the pixels' chip: `pixelnode chips` lists them")
    parser.add_argument("--channel", metavar="NAME", help="default: the one with pulses")
    parser.add_argument("--settings", type=Path, metavar="FILE", help="a settings file with a chip of your own")
    parser.add_argument("--sample-rate", type=_rate_hz, metavar="RATE", help="such as 24MHz; default: the capture's")
    parser.add_argument("--svg", type=Path, metavar="FILE", help="write a histogram of the pulse widths")
    parser.add_argument("--json", action="store_true", help="print the result, or the error, as JSON")


def run(arguments: argparse.Namespace) -> int:
    try:
        chips = _chips(arguments.settings) if arguments.settings else CHIPS
        chip = _chip(arguments.chip, chips)
        capture = read(arguments.capture, chip, arguments.channel, arguments.sample_rate)
        if arguments.svg:
            title = f"{arguments.capture.name[:40]}, {capture.channel[:30]}: {chip.name}, ±{capture.sample_ns:.3g} ns"
            _write(arguments, svg(title, measures(capture.tally, chip, capture.sample_ns)))
    except (Refused, BadSettings) as error:
        if arguments.json:
            pairs = (
                [(error.message, error.remedy)]
                if isinstance(error, Refused)
                else [(each.cause, each.remedy) for each in error.problems]
            )
            print(json.dumps({"ok": False, "errors": [{"cause": a, "remedy": b} for a, b in pairs]}, indent=2))
        raise
    told = report(capture, chip, [each for each in chips.values() if each.kind is Kind.SINGLE_WIRE])
    print(json.dumps(told, indent=2) if arguments.json else "\n".join(_lines(told, chip)), flush=True)
    if problems := [each for each in told["findings"] if each["level"] == "problem"]:
        raise UserError("\n".join("Problem: {message} {remedy}".format(**each) for each in problems))
    return 0


def _rate_hz(text: str) -> float:
    if not (rate := rate_hz(text)):
        raise argparse.ArgumentTypeError(f"{text!r} will not do. Give a rate from 1kHz to 1000GHz, such as 24MHz.")
    return rate


def _chips(path: Path) -> Mapping[str, Chip]:
    """Only the file's chips must be valid: its outputs may be on another machine."""
    from node.settings import file
    from node.settings.model import Settings
    from node.settings.plan.lines import known_chips
    from node.settings.reading import salvage

    problems = Problems()
    own = file.parse(file.read_with_warning(path).text, str(path)).get("chips", [])
    settings = salvage(Settings, file.parse(file.DEFAULT, "the default") | {"chips": own}, problems)
    chips = known_chips(settings, problems) if settings else CHIPS
    if problems:
        raise BadSettings(str(path), problems)
    return chips


def _chip(name: str, chips: Mapping[str, Chip]) -> Chip:
    if not (chip := chips.get(name.strip().lower())):
        cause, remedy = unknown(name, [each.name for each in chips.values() if each.kind is Kind.SINGLE_WIRE])
        raise Refused("unknown_chip", f"The chip {cause}", f"{remedy} For a chip of your own, add --settings FILE.")
    if chip.kind is not Kind.SINGLE_WIRE:
        cause = f"The {chip.name} is a clocked chip: it has no pulse widths to judge."
        raise Refused("clocked_chip", cause, "Read its data and clock with the analyser's own SPI decoder.")
    return chip


def _write(arguments: argparse.Namespace, picture: str) -> None:
    path: Path = arguments.svg
    try:
        if path.exists() and any(each and path.samefile(each) for each in (arguments.capture, arguments.settings)):
            raise Refused("unwritable", f"The histogram would overwrite {path}.", "Name another file for it.")
        path.write_text(picture, encoding="utf-8")
    except OSError as error:
        cause = f"Cannot write {path}: {error.strerror}."
        raise Refused("unwritable", cause, "Name a file in a folder of yours.") from None


def _lines(told: dict[str, Any], chip: Chip) -> Iterator[str]:
    rate = f"{told['sample_rate_hz'] / 1e6:.4g} MHz{'' if told['sample_rate_stated'] else ' (inferred)'}"
    yield f"Capture  {told['format']}, channel {printable(told['channel'])}, {told['seconds']:.4g} s at {rate}"
    pixels = f" of {counted(told['pixels'], 'pixel')}" if told["pixels"] else ""
    fps = f", at {told['fps']:.1f} fps" if told["fps"] else ""
    cut = f"; {told['cut_frames']} more cut off, and left out" if told["cut_frames"] else ""
    yield f"Frames   {told['frames']}{pixels}{fps}{cut}"
    if picture := told["first_frame"]:
        shown = bytes.fromhex(picture)[: _MOST_PIXELS * chip.pixel_bytes].hex(" ", -chip.pixel_bytes)
        more = " …" * (len(picture) > 2 * _MOST_PIXELS * chip.pixel_bytes)
        header = f", after the header {told['header']}" if told["header"] else ""
        yield f"First    {shown}{more} ({COLOURS[: chip.colours]}){header}"
    if told["timing"]:
        yield f"Gaps     {told['gaps'] or 'none'} inside frames"
        yield f"\nTimes in ns, each ±{told['sample_ns']:.3g}:"
        yield table(("", "count", "measured", "mean", "allowed", "margin", ""), map(_row, told["timing"]))
    yield ""
    yield from ("Note: {message} {remedy}".format(**each) for each in told["findings"] if each["level"] == "note")
    if told["ok"]:
        yield f"The signal suits a {chip.name}."


def _row(row: dict[str, Any]) -> tuple[object, ...]:
    shortest, longest = row["window_ns"]
    return (
        *(row["title"], f"{row['count']:,}", span(row["shortest_ns"], row["longest_ns"]), f"{row['mean_ns']:.0f}"),
        *(Window(shortest, longest or math.inf), f"{row['margin_ns']:+.0f}", row["verdict"]),
    )
