"""Opens a capture by what is in it, picks the channel, and counts its pulses."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from node.base.errors import Refused
from node.base.wording import printable
from node.tools.analyse import saleae, sigrok, vcd
from node.tools.analyse.rate import inferred_sample_ns
from node.tools.analyse.source import LONGEST_LINE, SAVE_AGAIN, Source, damaged
from node.tools.analyse.tally import Rules, Tally
from outputs.chip import Chip

_MOST_CHANNELS = 64
_MOST_TITLE_LINES = 50
_BUSY_RUNS = 32  # fewer short levels than one pixel has, and more than a loose clip makes
_CAPTURE_AGAIN = "Check the clips on data and ground, and capture while the output is sending."


@dataclass(frozen=True)
class Capture:
    format: str
    channel: str
    sample_ns: float
    is_rate_stated: bool
    tally: Tally


def read(path: Path, chip: Chip, channel: str | None = None, rate_hz: float | None = None) -> Capture:
    try:
        with path.open("rb") as file, io.TextIOWrapper(file, "utf-8-sig", "replace") as text:
            return _count(_open(file, text, rate_hz), Rules.of(chip), channel)
    except OSError as error:
        cause = f"Cannot read {printable(str(path))}: {error.strerror or error}."
        raise Refused("unreadable", cause, "Name a capture's file.") from None
    except Refused as refused:
        raise Refused(refused.code, printable(f"{path}: {refused.message}"), printable(refused.remedy)) from None


def _open(file: io.BufferedReader, text: io.TextIOWrapper, rate_hz: float | None) -> Source:
    if not (start := file.peek(2)):
        raise Refused("empty_capture", "It is empty.", SAVE_AGAIN)
    if start.startswith(b"PK"):
        return sigrok.open_session(file, rate_hz)
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        text.reconfigure(encoding="utf-16", errors="replace")  # as Windows PowerShell redirects
    for number in range(1, _MOST_TITLE_LINES + 1):
        line = text.readline(LONGEST_LINE)
        if vcd.START.match(line):
            return vcd.open_vcd(text, line, number, rate_hz)
        if header := saleae.START.match(line):
            return saleae.open_csv(text, header, number, rate_hz)
    cause = 'It is not a sigrok session, a VCD file, or a Saleae CSV export, whose header starts with "Time [s]".'
    raise Refused("not_a_capture", cause, "In PulseView, save it as .sr; in Logic, export the raw data as CSV.")


def _count(source: Source, rules: Rules, channel: str | None) -> Capture:
    watched = _watched(source.channels, channel)
    names, reader = [source.channels[each] for each in watched], source.reader(rules, watched)
    for piece in source.pieces:
        try:
            reader.feed(piece)
        except ValueError as error:
            line, cause = error.args
            remedy = "Export the capture again, with digital channels only."
            raise damaged(f"in line {source.first_line + line:,}, {cause}", remedy) from None
        busy = [name for name, (short, _) in zip(names, reader.activity(), strict=True) if short >= _BUSY_RUNS]
        if len(busy) > 1:
            raise Refused(
                "which_channel", f"Several channels have pulses: {_listed(busy)}.", "Pick one with --channel."
            )
    activity = reader.activity()
    index = activity.index(max(activity))
    tally = Tally(**reader.finish(index))
    if not tally.duration_ns:
        raise Refused("empty_capture", "It has no samples.", SAVE_AGAIN)
    if not any(runs for _, runs in activity):
        raise Refused("no_pulses", f"There are no pulses on {_listed(names)}.", _CAPTURE_AGAIN)
    if source.rate_hz:
        sample_ns = max(1e9 / source.rate_hz, source.tick_ns)
    else:
        sample_ns = inferred_sample_ns(tally.intervals_ps, source.tick_ns)
    return Capture(source.format, names[index], sample_ns, bool(source.rate_hz), tally)


def _watched(names: Sequence[str], channel: str | None) -> list[int]:
    if not names:
        raise Refused("empty_capture", "It has no digital channel.", "Capture the data line on a digital channel.")
    if channel is None:
        if len(names) > _MOST_CHANNELS:
            raise Refused("which_channel", f"It has over {_MOST_CHANNELS} channels.", "Pick one with --channel.")
        return list(range(len(names)))
    wanted = channel.strip().casefold()
    spellings = (wanted, f"d{wanted}", f"channel {wanted}")  # 3 is PulseView's D3, and Logic's Channel 3
    found = [index for index, name in enumerate(names) if name == channel]
    found = found or [index for index, name in enumerate(names) if name.casefold() in spellings]
    if not found:
        raise Refused("which_channel", f"It has no channel {channel}.", f"Choose from {_listed(names)}.")
    return found[:_MOST_CHANNELS]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(name[:40] for name in names[:32]) + " and more" * (len(names) > 32)
