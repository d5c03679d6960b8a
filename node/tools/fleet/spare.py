"""What a spare makes of a node's saved settings, and what is left to do after that."""

from collections.abc import Container, Iterable, Iterator
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from node.base.answer import Answer
from node.base.wording import printable
from node.settings.document import document_of, with_changes
from node.settings.model import Settings
from node.settings.problems import KeyPath
from node.settings.show_model import folded
from node.tools.fleet.archive import Saved

_Text = Annotated[str, Field(max_length=1000), AfterValidator(printable)]


class Restored(Answer, frozen=True):
    name: _Text
    web_port: int = Field(ge=1, le=65_535)
    access_code: _Text | None  # of a spare that was claimed for this
    lacks: list[_Text]  # the sequences and audio files that the node had, and the spare has not
    notes: list[_Text]  # what else is left to do


def fitted(saved: Saved, own: Settings, interfaces: Container[str]) -> tuple[str, list[str]]:
    """The text for a spare that runs `own`, and a note for each key that could not be taken over."""
    document, changes, notes = document_of(saved.settings), list[tuple[KeyPath, object]](), list[str]()
    node = _table(document, "node")
    if "name" not in node:  # it went by its host name, and the spare has another
        changes.append((("node", "name"), saved.name))
    if isinstance(interface := node.get("interface"), str) and interface not in interfaces:
        changes.append((("node", "interface"), None))
        notes.append(f"It has no network interface {interface[:63]}, so node.interface stays as the spare had it.")
    # No path is taken from the network.
    for table, key, kept in (("shows", "folder", own.shows.folder), ("mqtt", "ca_file", own.mqtt.ca_file)):
        if _table(document, table).get(key) not in (None, kept):
            changes.append(((table, key), kept))
            notes.append(f"{table}.{key} stays as the spare had it. It can be set only in the file on the node.")
    return with_changes(saved.settings, changes) if changes else saved.settings, notes


def lacking(saved: Saved, files: Iterable[str]) -> list[str]:
    has = set(map(folded, files))
    return [each for each in saved.files if folded(each) not in has]


def chores(saved: Saved, host: str, settings: Settings) -> Iterator[str]:
    """For a spare at `host` that now runs `settings`."""
    if (before := saved.address.rpartition(":")[0]) not in ("", host):
        yield f"The old node was at {before}. If a sender or a MultiSync leader uses that, change it to {host}."
    if settings.mqtt.host:
        yield "If the MQTT broker needs a password, enter it again under Scenes."
    if settings.scenes or settings.playlists:
        yield "If staff used the old node, give them a new staff code under Scenes."


def _table(document: dict[str, Any], key: str) -> dict[str, Any]:
    return table if isinstance(table := document.get(key), dict) else {}
