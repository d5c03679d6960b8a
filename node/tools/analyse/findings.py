"""What is wrong with a captured signal, and what is only worth knowing."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from node.base.wording import counted, spans
from node.tools.analyse.capture import Capture
from node.tools.analyse.tally import Tally
from node.tools.analyse.timing import Measure, Verdict, longest_sample_ns, measures, tells_bits_apart
from outputs.chain import OutOfSpec, frame_of
from outputs.chip import Chip

_PAUSES = "Look for what holds the sender up: another user of the bus, or a busy USB port."


class Remark(NamedTuple):
    level: str  # "problem" or "note"
    code: str
    message: str
    remedy: str


def pixels_in(bits: int, chip: Chip) -> int | None:
    pixels, rest = divmod(bits - 8 * len(chip.header()), 8 * chip.pixel_bytes)
    return pixels if pixels > 0 and not rest else None


def remarks(capture: Capture, chip: Chip, chips: Iterable[Chip]) -> Iterator[Remark]:
    """`chips` are those that may be suggested."""
    tally, sample_ns = capture.tally, capture.sample_ns
    if tally.burst_ends[1] > tally.burst_ends[0]:
        yield _inverted(chip, chips)
        return
    faults = list(_timing(measures(tally, chip, sample_ns), chip))
    if sample_ns > longest_sample_ns(chip):
        yield _too_slow(capture, chip)
        faults = [each for each in faults if each.code == "out_of_window"]
    if not tally.frames:
        yield _no_frames(tally, chip)
    elif tells_bits_apart(chip, sample_ns):
        faults += _framing(tally, chip)
        yield from faults
        if any(each.code in ("out_of_window", "partial_pixels", "bad_header") for each in faults) and (
            others := [each.name for each in chips if each is not chip and _suits(capture, chip, each)]
        ):
            yield Remark("note", "other_chip", f"The signal would suit {', '.join(others)}.", "Check --chip.")
        yield from _gaps(tally, chip)
    if tally.rests:
        message = f"The line left its idle level {counted(tally.rests, 'time')} between frames."
        yield Remark("note", "rests", message, "Some SPI controllers do. Look at whether the first pixel flickers.")
    if tally.dropouts:
        message = f"The level is unknown (x or z) in {counted(tally.dropouts, 'place')}."
        yield Remark("note", "unknown_level", message, "Frames that touch one are left out.")


def _inverted(chip: Chip, chips: Iterable[Chip]) -> Remark:
    seen, wanted = ("low", "high") if chip.idle_high else ("high", "low")
    others = ", ".join([each.name for each in chips if each.idle_high != chip.idle_high][:3])
    message = f"The signal is inverted: it idles {seen}, and a {chip.name} needs it to idle {wanted}."
    remedy = f"Look for an inverting level shifter, or check --chip. Chips that idle {seen} include {others}."
    return Remark("problem", "inverted", message, remedy)


def _too_slow(capture: Capture, chip: Chip) -> Remark:
    message = f"{1e3 / capture.sample_ns:.4g} MHz is too low a sample rate to judge a {chip.name}'s pulses."
    remedy = f"Sample at {math.ceil(1e3 / longest_sample_ns(chip))} MHz or more."
    if not capture.is_rate_stated:
        remedy += " The rate was inferred from the edges: if it was higher, give it with --sample-rate."
    return Remark("problem", "rate_too_low", message, remedy)


def _no_frames(tally: Tally, chip: Chip) -> Remark:
    message = (
        f"No frame has a reset both before and after it. The longest pause is {tally.longest_low_ns / 1e3:,.1f} µs, "
        f"and a {chip.name} needs {chip.reset_ns / 1e3:g} µs."
    )
    remedy = "Capture for longer. If it holds several frames already, the sender is set to another chip."
    return Remark("problem", "no_frames", message, remedy)


def _timing(measured: Iterable[Measure], chip: Chip) -> Iterator[Remark]:
    for each in measured:
        allowed = f"a {chip.name} needs {each.window} ns"
        if each.verdict is Verdict.OUTSIDE:
            worst_ns = min(each.widths, key=each.window.margin)
            message = f"{each.title}: {each.outside:,} of {each.count:,} are outside. The worst is {worst_ns} ns"
            remedy = "Check the output's chip and clock. If only a few are outside, check the wiring and for gaps."
            yield Remark("problem", "out_of_window", f"{message}, and {allowed}.", remedy)
        elif each.verdict is Verdict.UNSURE:
            message = f"{each.title}: the mean is {each.mean_ns:.0f} ns, and {allowed}. That is less than a sample out."
            yield Remark("problem", "too_close", message, "Sample faster, to tell for certain.")


def _framing(tally: Tally, chip: Chip) -> Iterator[Remark]:
    if broken := [bits for bits in tally.lengths if not pixels_in(bits, chip)]:
        header = f" after a header of {8 * len(chip.header())}" if chip.header() else ""
        message = (
            f"In {counted(sum(tally.lengths[bits] for bits in broken), 'frame')}, the bits ({spans(broken, 4)}) "
            f"are not whole pixels of {8 * chip.pixel_bytes}{header}."
        )
        remedy = "Check --chip. If only a few frames are so, noise or a pause as long as a reset has split them."
        yield Remark("problem", "partial_pixels", message, remedy)
    elif len(tally.lengths) > 1:
        message = f"The frames differ in length: {spans(pixels_in(bits, chip) or 0 for bits in tally.lengths)} pixels."
        yield Remark("problem", "uneven_frames", message, f"A pause as long as a reset splits a frame. {_PAUSES}")
    for header in sorted(tally.headers) if chip.header() else ():
        try:
            frame_of(chip, header)
        except OutOfSpec as error:
            message = f"A frame's header is not a {chip.name}'s: {error}."
            yield Remark("problem", "bad_header", message, "Check --chip, and the output's chip.")
            return


def _gaps(tally: Tally, chip: Chip) -> Iterator[Remark]:
    """Whether the chip allows them is judged with the other low times."""
    if tally.gaps:
        width_ns, at_ns, bits = tally.longest_gap
        pixel = max(bits - 1 - 8 * len(chip.header()), 0) // (8 * chip.pixel_bytes) + 1
        message = f"The frames have {counted(tally.gaps, 'gap')}. The longest is {width_ns / 1e3:.1f} µs"
        yield Remark("note", "gaps", f"{message}, at {at_ns / 1e9:.6f} s, at pixel {pixel}.", _PAUSES)


def _suits(capture: Capture, chip: Chip, other: Chip) -> bool:
    tally = capture.tally
    if other.idle_high != chip.idle_high or not pixels_in(tally.usual_bits, other):
        return False
    zero, one = (Measure("", "", each, {}, capture.sample_ns) for each in (other.zero_high_ns, other.one_high_ns))
    if any(zero.is_outside(width) and one.is_outside(width) for width in (*tally.widths[0], *tally.widths[1])):
        return False
    failed = {each.name for each in measures(tally, other, capture.sample_ns) if each.outside}
    # If `other` draws the line between a 0 and a 1 elsewhere, the low times were sorted wrongly for it.
    return not (failed & {"period", "reset"} if failed & {"zero_high", "one_high"} else failed)
