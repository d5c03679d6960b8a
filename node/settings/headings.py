"""Keeps the comments above a heading with their table. To tomlkit, they are the end of the table before."""

_MARK = "#\ue000"  # a private-use character, which no one types


def tucked_in(text: str) -> str:
    """With those lines marked and moved below their headings."""
    lines, loose = list[str](), list[str]()  # comments and blank lines since the last key or heading
    for line in _lines(text):
        if line.lstrip()[:1] in ("", "#"):
            loose.append(line)
            continue
        # Comments that begin the file are about the file, and those that end a paragraph of keys are about these.
        blank_at = next((at for at, each in enumerate(loose) if each.isspace()), 0 if lines else len(loose))
        stay = blank_at if _is_heading(line) else len(loose)
        lines += (*loose[:stay], line, *(_MARK + each for each in loose[stay:]))
        loose = []
    return "".join((*lines, *loose))


def brought_out(text: str) -> str:
    before, table, above = list[str](), list[str](), list[str]()
    for line in (*_lines(text), "["):
        if line.lstrip().startswith(_MARK):
            above.append(line.partition(_MARK)[2])
        elif _is_heading(line):
            if above and above[0].isspace() and (not before or before[-1].isspace()):  # tomlkit has put one there
                del above[0]
            before += (*above, *table)
            table, above = [line], []
        else:
            table.append(line)
    return "".join(before)


def set_apart(text: str, original: str) -> str:
    """With a blank line around each new table. Tables that were written close together stay so."""
    lines, before = _lines(text), _lines(original)
    if sum(map(_is_heading, lines)) <= sum(map(_is_heading, before)):
        return text
    standing = {(before[at - 1], before[at]) for at in _joints(before)}
    joints = {at for at in _joints(lines) if (lines[at - 1], lines[at]) not in standing}
    return "".join(f"\n{line}" if at in joints else line for at, line in enumerate(lines))


def _joints(lines: list[str]) -> list[int]:
    """The headings that come straight after a key."""
    return [at for at in range(1, len(lines)) if _is_heading(lines[at]) and lines[at - 1].lstrip()[:1] not in "#["]


def _lines(text: str) -> list[str]:
    return [f"{line}\n" for line in text.removesuffix("\n").split("\n")] if text else []


def _is_heading(line: str) -> bool:
    return line.lstrip().startswith("[")
