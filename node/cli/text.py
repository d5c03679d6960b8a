"""Plain-text layout for the commands."""

from collections.abc import Iterable, Sequence

from node.base.wording import printable


def table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [list(heading), *([printable(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def overrides(blackout: bool, master_percent: int, locked: bool) -> list[str]:
    """What an operator has set, which outlasts a restart and so must stay in sight."""
    is_on = {"BLACKOUT": blackout, f"master at {master_percent}%": master_percent < 100, "locked for a show": locked}
    return [words for words in is_on if is_on[words]]
