"""Edits to the text of config.txt and cmdline.txt, and their reverse. No line of the user's is touched."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from outputs.board.boot import BUFSIZ_KEY, spi_line
from outputs.board.clocks import clock_from, steady_lines
from outputs.board.config_txt import Setting, numbers, settings
from outputs.board.models import Board

BEGIN = "# Added by pixelnode setup. To take it out: sudo pixelnode setup --undo"
END = "# End of pixelnode setup"
MAX_CMDLINE_BYTES = 1023  # a 32-bit kernel takes no more
MAX_CONDITIONS = 100

_OUR_LINE = r"(?:\[(?:all|pi\d)\]|#?dtparam=spi=\w+|#?dtoverlay=spi\d-1cs|#?core_freq(?:_min)?=\d+|)"
_BLOCK = re.compile(rf"(?:\r?\n)?^{re.escape(BEGIN)}\r?\n(?:{_OUR_LINE}\r?\n)*{END}(?:\r?\n|\Z)", re.MULTILINE)
_WORD = re.compile(r'(?:[^\s"]|"[^"]*")+', re.ASCII)
_ON = ("", "on", "yes", "y", "true", "1", "okay")


class NotUnderstood(Exception):
    """The text says why, in words that follow the file's name."""


def missing_lines(config: str, pis: Sequence[Board], buses: Iterable[int], included: Callable[[str], str]) -> list[str]:
    """What must follow `config` for it to serve each of these boards. A later line overrides an earlier one."""
    readings = {pi: list(_readings(settings(config, pi, included))) for pi in pis}
    every = [reading for each in readings.values() for reading in each]
    lines = [spi_line(bus) for bus in sorted({0, *buses}) if not all(_is_on(bus, each) for each in every)]
    scaling = {pi.filters[0]: pi for pi in pis if not all(_is_steady(pi, each) for each in readings[pi])}
    for section, pi in scaling.items():
        lines += [f"[{section}]", *steady_lines(pi)]
    return ["[all]", *lines, *["[all]"] * bool(scaling)] if lines else []


def with_block(config: str, lines: list[str]) -> str:
    newline = "\r\n" if "\r\n" in config else "\n"
    return newline.join([config, BEGIN, *lines, END, ""]) if lines else config


def without_blocks(config: str) -> str:
    while block := _BLOCK.search(config):
        before, after = config[: block.start()], config[block.end() :]
        if not _BLOCK.match(after) and after.strip():
            newline = "\r\n" if "\r\n" in block[0] else "\n"
            before += newline * (before[-1:] not in ("", "\n"))
            # What was written below the block counts on its [all].
            if re.findall(r"^[ \t]*\[(.*?)\]", before.lower(), re.MULTILINE)[-1:] not in ([], ["all"]):
                before += f"[all]{newline}"
        config = before + after
    if BEGIN in config:
        raise NotUnderstood("has been edited between the two comments that name pixelnode setup")
    return config


def cmdline_names(config: str, pis: Sequence[Board], included: Callable[[str], str]) -> set[str]:
    """The files that the kernel's arguments may come from."""
    readings = (reading for pi in pis for reading in _readings(settings(config, pi, included)))
    values = ({key: value for key, value, _ in each} for each in readings)
    return {each.get("os_prefix", "") + each.get("cmdline", "cmdline.txt") for each in values}


def with_bufsiz(cmdline: str, least_bytes: int) -> str:
    """A larger one stays."""
    word = bufsiz_word(cmdline)
    size = re.fullmatch(r'"?(0x[0-9a-fA-F]{1,8}|[1-9][0-9]{0,9})"?', word.partition("=")[2])
    if size and int(size[1], 0) >= least_bytes:
        return cmdline
    changed = with_bufsiz_word(cmdline, f"{BUFSIZ_KEY}={least_bytes}")
    if len(changed.strip()) > MAX_CMDLINE_BYTES:
        raise NotUnderstood(f"would be longer than {MAX_CMDLINE_BYTES} characters")
    return changed


def bufsiz_word(cmdline: str) -> str:
    """The one that counts, which is the last; or ""."""
    return next((word[0] for word in _kernel_words(cmdline)[::-1] if _is_bufsiz(word)), "")


def with_bufsiz_word(cmdline: str, new: str) -> str:
    """With "", it takes the word out."""
    words = _kernel_words(cmdline)
    if old := next(filter(_is_bufsiz, words[::-1]), None):
        before = cmdline[: old.start()]
        return (before + new if new else before.removesuffix(" ")) + cmdline[old.end() :]
    end = words[-1].end()
    return f"{cmdline[:end]} {new}{cmdline[end:]}" if new else cmdline


def _kernel_words(cmdline: str) -> list[re.Match[str]]:
    if "\n" in cmdline.rstrip():
        raise NotUnderstood("has more than one line, and a Raspberry Pi reads only the first")
    if cmdline.count('"') % 2:
        raise NotUnderstood("has a quotation mark that is not closed")
    words = list(_WORD.finditer(cmdline))
    words = words[: next((place for place, word in enumerate(words) if word[0] == "--"), None)]  # the rest is init's
    if not words or any(word[0].startswith("#") for word in words):
        raise NotUnderstood("does not look like a line of kernel arguments")
    return words


def _is_bufsiz(word: re.Match[str]) -> bool:
    return word[0].startswith(f"{BUFSIZ_KEY}=")


def _readings(found: list[Setting]) -> Iterator[list[Setting]]:
    """With none of the sections that we cannot judge, with each, and with all."""
    conditions = {"", *(each.condition for each in found)}
    if len(conditions) > MAX_CONDITIONS:
        raise NotUnderstood(f"has more than {MAX_CONDITIONS} kinds of section")
    for condition in conditions:
        yield [each for each in found if each.condition in ("", condition)]
    yield found


def _is_on(bus: int, found: list[Setting]) -> bool:
    if bus:
        return any(key == "dtoverlay" and re.match(rf"spi{bus}-[123]cs", value) for key, value, _ in found)
    parameters = (each.partition("=") for key, value, _ in found if key == "dtparam" for each in value.split(","))
    return {name: value for name, _, value in parameters}.get("spi") in _ON


def _is_steady(pi: Board, found: list[Setting]) -> bool:
    clock = clock_from(numbers(found), pi)
    return not pi.steady_mhz or clock.busy_mhz == clock.idle_mhz
