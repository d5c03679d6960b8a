"""The measured widths as an SVG picture: a row for each measure, with the chip's window behind its bars."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from html import escape

from node.base.wording import printable
from node.tools.analyse.timing import Measure

_WIDTH, _LEFT, _PLOT, _TOP, _ROW, _BARS = 900, 90, 720, 70, 100, 60
_WINDOW, _INSIDE, _CLOSE, _OUTSIDE = "#d5efd9", "#1f4e8c", "#d98a00", "#c62828"
_KEY = {"allowed": _WINDOW, "inside": _INSIDE, "within a sample": _CLOSE, "outside": _OUTSIDE}


def svg(title: str, measures: Sequence[Measure]) -> str:
    rows = [each for each in measures if each.name != "reset"]
    # One scale for all rows. Gaps would crush it, so they go in a bar beyond its end.
    usual_ns = max(
        (max(each.window.shortest, max(each.widths, key=each.widths.__getitem__)) for each in rows), default=1
    )
    step_ns = next(
        step for power in range(20) for step in (10**power, 2 * 10**power, 5 * 10**power) if 8 * step > usual_ns
    )
    end_ns, height = step_ns * math.ceil(1.2 * usual_ns / step_ns), _TOP + _ROW * max(len(rows), 1)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" viewBox="0 0 {_WIDTH} {height}" '
        'font-family="sans-serif" font-size="12">',
        _box(0, 0, _WIDTH, height, "#fff"),
        _text(20, 26, title, 'font-size="16"'),
        _text(_LEFT + _PLOT, 50, "Heights are logarithmic.", 'text-anchor="end"'),
    ]
    for place, (meaning, colour) in enumerate(_KEY.items()):
        parts += _box(_LEFT + 130 * place, 40, 12, 12, colour), _text(_LEFT + 130 * place + 17, 50, meaning)
    for place, measure in enumerate(rows):
        parts += f'<g transform="translate({_LEFT} {_TOP + _ROW * place})">', *_row(measure, step_ns, end_ns), "</g>"
    if not rows:
        parts.append(_text(_LEFT, _TOP + 30, "The capture has no whole frame."))
    return "\n".join([*parts, "</svg>\n"])


def _row(measure: Measure, step_ns: int, end_ns: int) -> Iterator[str]:
    scale = _PLOT / end_ns
    left, right = (scale * min(bound, end_ns) for bound in measure.window)
    yield _box(left, 0, right - left, _BARS, _WINDOW)
    yield _box(0, _BARS, _PLOT, 1, "#555")
    yield _text(-70, _BARS / 2, measure.title, 'font-size="14"')
    for time_ns in range(0, end_ns + 1, step_ns):
        yield _box(scale * time_ns, _BARS, 1, 5, "#555")
        yield _text(scale * time_ns, _BARS + 17, f"{time_ns}{' ns' * (time_ns == end_ns)}", 'text-anchor="middle"')
    bars: Counter[tuple[int, str]] = Counter()
    for width_ns, count in measure.widths.items():
        colour = (
            _OUTSIDE if measure.is_outside(width_ns) else _CLOSE if measure.window.margin(width_ns) < 0 else _INSIDE
        )
        bars[round(scale * width_ns) if width_ns <= end_ns else _PLOT + 50, colour] += count
    if max(measure.widths) > end_ns:
        yield _text(_PLOT + 50, _BARS + 17, "longer", 'text-anchor="middle"')
    tallest = math.log(2 * max(bars.values()))
    for (x, colour), count in bars.most_common():
        height = _BARS * math.log(2 * count) / tallest
        yield f"<g><title>{count:,}</title>{_box(x - 2, _BARS - height, 4, height, colour)}</g>"


def _box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{colour}"/>'


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{escape(printable(text))}</text>'
