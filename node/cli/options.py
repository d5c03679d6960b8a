"""Kinds of command-line value that the commands share."""

import argparse
import math
from collections.abc import Callable


def word(text: str) -> str:
    return text.lower().replace("-", "")  # "Art-Net" is how the trade spells it


def ranged(kind: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            noun = "a whole number" if kind is int else "a number"
            raise argparse.ArgumentTypeError(f"{text!r} will not do. Give {noun} from {low} to {high}.")
        return value

    return convert
