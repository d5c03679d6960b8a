"""Keeps the comments above a heading with their table. To tomlkit, they are the end of the table before."""

import re

_MARK = "#\ue000"  # a private-use character, which no one types
_HEADING = r"[ \t]*\[.*\n"
# Blank lines, then comments. Those that begin the file are about the file.
_ABOVE = re.compile(rf"(?<=\n)((?:[ \t]*\n)*(?:[ \t]*#.*\n)*)({_HEADING})")
_TITLE = re.compile(r"(?:[ \t]*#.*\n)*")


def tucked_in(text: str) -> str:
    """With those lines marked and moved below their headings."""

    def tuck(match: re.Match[str]) -> str:
        return match[2] + "".join(f"{_MARK}{line}\n" for line in match[1].split("\n")[:-1])

    title_end = _TITLE.match(text).end()  # type: ignore[union-attr]  # it may be empty, so it always matches
    return text[:title_end] + _ABOVE.sub(tuck, text[title_end:])


def brought_out(text: str) -> str:
    lines, heading_at = list[str](), 0
    for line in re.findall(r".*\n|.+", text):
        if (mark := line.lstrip(" \t")).startswith(_MARK):
            above = mark.removeprefix(_MARK)
            # tomlkit may have put a blank line there itself.
            if above.strip() or (heading_at and lines[heading_at - 1].strip()):
                lines.insert(heading_at, above)
                heading_at += 1
        else:
            heading_at = len(lines) if re.match(_HEADING, line) else heading_at
            lines.append(line)
    return "".join(lines)
