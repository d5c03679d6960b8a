"""Copies every node's settings into a folder."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from node.client import Client
from node.errors import UserError
from node.files import file_stems
from node.fleet.roll import Member
from node.settings import file, store

CONFIG = "/api/v1/config.toml"


def back_up(members: Sequence[Member], folder: Path) -> Iterator[tuple[Member, Path | UserError]]:
    """Each node's file, or why it has none. A file that changes is kept as FILE.previous."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"Cannot make the folder {folder}: {error.strerror}. Name one of yours.") from None
    # Of nodes with one name none gets the plain file, or it would be another's whenever the first was off.
    plain = [file_stems([each.name], "node")[0] for each in members]
    names = (
        stem if plain.count(stem) == 1 else f"{stem[:26]} {each.listing.place}"
        for each, stem in zip(members, plain, strict=True)
    )
    for member, stem in zip(members, file_stems(names, "node"), strict=True):
        try:
            yield member, _copy(member, folder / f"{stem}.toml")
        except UserError as error:
            yield member, error


def _copy(member: Member, path: Path) -> Path:
    if not member.summary:
        raise UserError("It does not answer. Check its power, its cable and its address.")
    text = Client(member.listing.address, member.listing.port, most_mib=1).text("GET", CONFIG)
    file.parse(text, member.listing.place)  # whatever else it sends must not replace a good copy
    if not path.exists() or file.read_text(path) != text:
        store.save(path, text, None)
    return path
