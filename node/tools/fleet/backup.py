"""Copies every node's settings into a folder."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from node.base.errors import UserError
from node.base.files import file_stems
from node.settings import file, store
from node.settings.document import document_of
from node.tools.client import Client
from node.tools.fleet.copies import settings_of
from node.tools.fleet.roll import Member


def back_up(members: Sequence[Member], folder: Path) -> Iterator[tuple[str, Path | UserError]]:
    """Each node with its file, or with why that is not renewed. A file that changes is kept as FILE.previous."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = {each for each in folder.iterdir() if each.suffix == ".toml" and not each.name.startswith(".")}
    except OSError as error:
        raise UserError(f"Cannot use the folder {folder}: {error.strerror}. Name one of yours.") from None
    paths = [folder / f"{stem}.toml" for stem in _stems(members, {each.stem for each in earlier})]
    for member, path in zip(members, paths, strict=True):
        try:
            yield f"{member.name} ({member.listing.place})", _copy(member, path)
        except UserError as error:
            yield member.name, error
    # A dead node is not announced, so its file is the only sign of it.
    for path in sorted(earlier.difference(paths)):
        if name := _owner(path):
            remedy = "Check its power and its cable, or name it with --node. If it is renamed or gone, move the file."
            yield name, UserError(f"No node answers for {path}, which is kept. {remedy}")


def _stems(members: Sequence[Member], earlier: set[str]) -> list[str]:
    """Of nodes with one name none gets the plain file, or it would be another's whenever the first was off."""
    plain = [file_stems([each.name], "node")[0] for each in members]
    names = []
    for member, stem in zip(members, plain, strict=True):
        [with_address] = file_stems([f"{stem[:26]} {member.listing.place}"], "node")
        names.append(with_address if plain.count(stem) > 1 or with_address in earlier else stem)
    return file_stems(names, "node")


def _owner(path: Path) -> str | None:
    """The name of the node whose file it is, or None for another program's."""
    with suppress(UserError, LookupError, TypeError):  # it is damaged, or names no node
        document = document_of(file.read(path).text)
        return str(document["node"]["name"]) if "outputs" in document else None
    return path.stem


def _copy(member: Member, path: Path) -> Path:
    if not member.summary:
        raise UserError("It does not answer. Check its power, its cable and its address.")
    saved = settings_of(Client(member.listing.address, member.listing.port, most_mib=1))
    if not path.exists() or file.read(path) != saved:
        store.save(path, saved.text, None, saved.encoding)
    return path
