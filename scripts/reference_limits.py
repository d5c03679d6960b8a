"""The page of limits: limits.md, with the value of each constant that it names."""

import re
from pathlib import Path
from pkgutil import resolve_name

UNITS = {"GiB": 1 << 30, "GB": 10**9, "MiB": 1 << 20, "KiB": 1 << 10, "bytes": 1}


def limits() -> str:
    return re.sub(r"\{([\w.]+)\}", lambda found: told(found[1]), Path(__file__).with_name("limits.md").read_text())


def told(name: str) -> str:
    value = round(exact := resolve_name(name))
    assert value == exact, f"{name} is no whole number"
    if name.endswith("_BYTES"):
        return next(f"{value // size} {unit}" for unit, size in UNITS.items() if value % size == 0)
    return f"{value:,}" if value > 9999 else str(value)
