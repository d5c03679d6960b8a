"""All that is known of a capture, as `--json` prints it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from node.tools.analyse.capture import Capture
from node.tools.analyse.findings import pixels_in, remarks
from node.tools.analyse.timing import Measure, Verdict, longest_sample_ns, measures, tells_bits_apart
from outputs.chain import frame_of
from outputs.chip import Chip


def report(capture: Capture, chip: Chip, chips: Iterable[Chip]) -> dict[str, Any]:
    tally, found = capture.tally, list(remarks(capture, chip, chips))
    first_ns, last_ns = tally.starts_ns or (0, 0)
    is_legible = tells_bits_apart(chip, capture.sample_ns)
    header, picture = _first_frame(tally.first_bits, chip) if is_legible else (None, None)
    sees_pulses = capture.sample_ns <= sum(chip.zero_high_ns) / 2
    is_judged = capture.sample_ns <= longest_sample_ns(chip)
    return {
        "ok": all(each.level == "note" for each in found),
        "chip": chip.name,
        "format": capture.format,
        "channel": capture.channel,
        "seconds": round(tally.duration_ns / 1e9, 9),
        "sample_rate_hz": round(1e9 / capture.sample_ns),
        "sample_rate_stated": capture.is_rate_stated,
        "sample_ns": round(capture.sample_ns, 3),
        "judged": is_judged,
        "frames": tally.frames,
        "cut_frames": tally.cut_frames,
        "pixels": pixels_in(tally.usual_bits, chip) if sees_pulses else None,
        "fps": round((tally.frames - 1) * 1e9 / (last_ns - first_ns), 3) if last_ns > first_ns else None,
        "header": header,
        "first_frame": picture,
        "timing": [_described(each, is_judged, is_legible) for each in measures(tally, chip, capture.sample_ns)],
        "gaps": tally.gaps,
        "longest_gap_ns": round(tally.longest_gap[0]) or None,
        "findings": [each._asdict() for each in found],
    }


def _first_frame(bits: str, chip: Chip) -> tuple[str | None, str | None]:
    if not pixels_in(len(bits), chip):
        return None, None
    size = len(chip.header())
    header = int(bits[: 8 * size] or "0", 2).to_bytes(size)
    # Without its header, so that a wrong one does not hide the pixels.
    return header.hex(), frame_of(replace(chip, modes=None, current_command=None), bits[8 * size :]).rgb.hex()


def _described(measure: Measure, is_judged: bool, is_legible: bool) -> dict[str, Any]:
    return {
        "name": measure.name,
        "title": measure.title,
        "count": measure.count,
        "shortest_ns": min(measure.widths),
        "mean_ns": round(measure.mean_ns, 1),
        "longest_ns": max(measure.widths),
        "window_ns": [bound if bound < math.inf else None for bound in measure.window],
        "margin_ns": measure.margin_ns,
        "outside": measure.outside,
        "verdict": measure.verdict if is_judged or (is_legible and measure.outside) else Verdict.UNSURE,
    }
