"""Makes a spare take a node's place, from a backup. It blocks."""

from typing import Any

from node.base.answer import Answer
from node.base.errors import Refused
from node.settings.document import document_of, with_changes
from node.settings.show_model import folded
from node.tools.client import Client
from node.tools.fleet.archive import Saved
from node.tools.fleet.copies import CONFIG, files_of


class Restored(Answer, frozen=True):
    name: str
    lacks: list[str]  # the sequences and audio files that the node had, and the spare has not
    notes: list[str]  # what else is left to do


def settings_for_spare(saved: Saved) -> str:
    """A name that was only the node's host name is written in, as the spare has another."""
    node = _table(saved.settings, "node")
    return saved.settings if "name" in node else with_changes(saved.settings, [(("node", "name"), saved.name)])


def restore(saved: Saved, spare: Client) -> Restored:
    text = settings_for_spare(saved)
    files = files_of(spare)  # first, as the settings may move its web port
    try:
        spare.content("PUT", CONFIG, text.encode(), {"Content-Type": "application/toml", "If-Match": "*"})
    except Refused as refused:
        raise Refused(refused.code, f"The spare refuses: {refused.message}", refused.remedy) from None
    return outcome(saved, spare.host, files)


def outcome(saved: Saved, host: str, files: list[str]) -> Restored:
    """For a spare at `host` that has `files`."""
    notes, has = [], set(map(folded, files))
    if (before := saved.address.rpartition(":")[0]) not in ("", host):
        notes.append(f"{saved.name} was at {before}. Point any sender that uses that address at {host}.")
    if "host" in _table(saved.settings, "mqtt"):
        notes.append("If the MQTT broker needs a password, enter it again: no backup holds it.")
    if _table(saved.settings, "staff"):
        notes.append("Give the staff a new staff code: no backup holds it.")
    name = str(_table(saved.settings, "node").get("name", saved.name)).strip()
    return Restored(name=name, lacks=[each for each in saved.files if folded(each) not in has], notes=notes)


def _table(text: str, key: str) -> dict[str, Any]:
    return table if isinstance(table := document_of(text).get(key), dict) else {}
