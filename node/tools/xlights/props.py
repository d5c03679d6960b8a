"""Keeps strings in their props while xLights replaces them."""

from collections.abc import Iterable

from node.settings.document import Document
from node.settings.output_model import InProp
from node.tools.xlights.strings import Port

PROP_KEYS = list(InProp.model_fields)


def keep_props(ports: Iterable[Port]) -> None:
    """A string with no prop gets that of the old one of its name, on any port; or else of the one that it replaces."""
    pairs = [(port.table.get("strings") or [port.table], [each.table for each in port.strings]) for port in ports]
    named = {str(each["name"]): each for old, _ in pairs for each in old}
    staying = {each["name"] for _, new in pairs for each in new}
    for old, new in pairs:
        here = {str(each["name"]): each for each in old}
        for place, table in enumerate(new):
            is_renamed = place < len(old) and str(old[place]["name"]) not in staying
            before: Document = here.get(table["name"]) or named.get(table["name"]) or (old[place] if is_renamed else {})
            if "prop" not in table:
                table |= {key: before[key] for key in PROP_KEYS if key in before}
