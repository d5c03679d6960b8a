"""Drivers are found through the entry-point group `pixelnode.drivers`, ours too, and imported only when used."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points

from outputs.driver import Driver
from outputs.findings import Refusal


@cache
def installed() -> dict[str, EntryPoint]:
    """By name. Ours come first, and no plug-in takes one of their names."""
    found: dict[str, EntryPoint] = {}
    for entry in sorted(entry_points(group="pixelnode.drivers"), key=lambda each: (not is_ours(each), each.name)):
        found.setdefault(entry.name.lower(), entry)
    return found


def is_ours(entry: EntryPoint) -> bool:
    return entry.module.startswith("outputs.drivers.")


def load(name: str) -> type[Driver]:
    if not (entry := installed().get(name)):
        raise Refusal("driver", "There is no such driver.", f"Choose from {', '.join(installed())}.")
    try:
        driver = entry.load()
    except Exception as error:
        raise Refusal("driver", f"{entry.value} cannot be loaded: {error}.", "Install its package again.") from error
    if not (isinstance(driver, type) and issubclass(driver, Driver)):
        raise Refusal("driver", f"{entry.value} is no Driver.", "Tell its author.")
    return driver
