"""Small phrases that the commands, the log and the findings share."""

from collections.abc import Iterable

TITLES = {"sacn": "sACN", "artnet": "Art-Net", "ddp": "DDP"}


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def minutes(seconds: float) -> str:
    """Such as "3:07"."""
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def spans(numbers: Iterable[int], most: int = 8) -> str:
    """Such as "1–7, 9"."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(span(*run) for run in runs[:most]) + (" and more" if len(runs) > most else "")


def numbered(noun: str, numbers: Iterable[int]) -> str:
    """Such as "port 2" or "ports 1–7"."""
    each = set(numbers)
    return f"{noun}{'s' * (len(each) > 1)} {spans(each)}"


def printable(text: str) -> str:
    """Names come from the network, and a terminal obeys what it is sent."""
    return "".join(character if character.isprintable() else "\N{REPLACEMENT CHARACTER}" for character in text)
