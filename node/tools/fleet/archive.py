"""The backup of all nodes as one ZIP file: each node's settings, and a list of what is in it and what is not."""

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from ipaddress import IPv4Network
from typing import Annotated

from pydantic import AfterValidator, Field, StrictInt, ValidationError

from node.base.answer import Answer
from node.base.errors import Refused, UserError
from node.base.files import file_stems
from node.base.wording import printable
from node.settings import file
from node.sources.shows.folder import MAX_FILES
from node.tools.fleet import copies
from node.tools.fleet.copies import Copy
from node.tools.fleet.listing import MAX_NODES
from node.tools.fleet.orders import Outcome
from node.tools.fleet.roll import Member

FORMAT = 1
MAX_BYTES = 2 * copies.MAX_BYTES  # of the file, and of all that it unpacks to
WHAT_IS_HELD = (
    "A backup holds each node's settings, with its scenes (captured ones too), playlists and schedule. "
    "It holds no sequences, recordings or audio files, no codes or passwords, and no IP address set-up."
)
_LIST = "pixelnode-backup.json"
_MOST_ENTRIES = 4 * MAX_NODES  # macOS adds one for each when it packs a folder again
_Label = Annotated[str, Field(min_length=1, max_length=63), AfterValidator(printable)]


class Described(Answer, frozen=True):
    name: _Label
    address: str = Field(pattern=r"^[ -~]{0,300}$")
    files: list[copies.FileName] = Field(max_length=2 * MAX_FILES)  # that it had, and that the backup does not hold


class Saved(Described, frozen=True):
    settings: str


class _Listed(Described, frozen=True):
    file: copies.FileName


class _Format(Answer, frozen=True):
    format: StrictInt


class _List(_Format, frozen=True):
    note: str = ""
    nodes: list[_Listed] = Field(max_length=MAX_NODES)
    missing: list[_Label] = Field(max_length=MAX_NODES)


class Contents(Answer, frozen=True):
    nodes: list[Saved]
    missing: list[str]  # the nodes that were listed, and could not be backed up


def pack(members: Sequence[Member], network: IPv4Network | None = None) -> tuple[bytes, list[Outcome]]:
    """The file, which is empty if no node is in it. Addresses are those for someone on `network`."""
    content, nodes, outcomes = io.BytesIO(), list[_Listed](), list[Outcome]()
    stems = file_stems((each.name for each in members), "node")
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for stem, (member, copy) in zip(stems, copies.copies(members), strict=True):
            name, address = member.name[:63] or "?", member.listing.place_in(network)
            if isinstance(copy, Copy):
                nodes.append(_Listed(name=name, address=address, files=copy.files, file=f"{stem}.toml"))
                archive.writestr(nodes[-1].file, copy.settings)
            outcomes.append(Outcome(name=name, address=address, problem=None if isinstance(copy, Copy) else copy))
        missing = [each.name for each in outcomes if each.problem]
        listed = _List(format=FORMAT, note=WHAT_IS_HELD, nodes=nodes, missing=missing)
        archive.writestr(_LIST, listed.model_dump_json(indent=1))
    return content.getvalue() if nodes else b"", outcomes


def too_large() -> Refused:
    return _refusal(f"It is over {MAX_BYTES >> 20} MiB, packed or unpacked, and no backup is that large.", "too_large")


def unpack(content: bytes) -> Contents:
    """Raises Refused."""
    if len(content) > MAX_BYTES:
        raise too_large()
    if not content.startswith(b"PK"):
        if re.search(rb"\[\[outputs\]\]", content[: file.MAX_BYTES]):
            remedy = "Restore it under Settings in the spare's web UI, or choose the .zip file of all nodes."
            raise Refused("bad_upload", "This is one node's settings file, and no backup of all nodes.", remedy)
        raise _refusal("It is no ZIP file, so it is no backup." if content else "The file is empty.")
    if content.count(b"PK\1\2") > _MOST_ENTRIES:  # counted first, as reading that many would take seconds
        raise _refusal(f"It holds over {_MOST_ENTRIES} files, so it is no backup.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _Reader(archive).contents()
    except ValidationError:
        raise _refusal(f"Its list of nodes, {_LIST}, is damaged.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OverflowError, NotImplementedError):
        raise Refused("bad_upload", "The file is cut short or damaged.", "Copy it again, or take another.") from None


class _Reader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._room = archive, MAX_BYTES
        # A browser may have unpacked it, and the user packed its folder again.
        self._entries = {each.filename.rpartition("/")[2]: each for each in archive.infolist()}

    def contents(self) -> Contents:
        if _LIST not in self._entries:
            raise _refusal(f"This ZIP file is no backup: it has no {_LIST}.")
        text = self._read(_LIST).removeprefix(b"\xef\xbb\xbf")
        if text.count(b",") > 200_000:  # each value costs far more memory than its text
            raise _refusal(f"Its list of nodes, {_LIST}, is too long.")
        if _Format.model_validate_json(text).format > FORMAT:
            raise Refused("bad_upload", "A later version of pixelnode made this backup.", "Update pixelnode here.")
        listed = _List.model_validate_json(text)
        if not listed.nodes:
            raise _refusal("It holds no node.")
        return Contents(nodes=list(map(self._saved, listed.nodes)), missing=listed.missing)

    def _saved(self, node: _Listed) -> Saved:
        if node.file not in self._entries:
            raise _refusal(f"It lacks {node.file}, the settings of {node.name}.")
        content = self._read(node.file)
        try:
            return Saved(**dict(node), settings=file.decoded(content, node.file).text)
        except UserError:
            raise _refusal(f"Its {node.file} is not text.") from None

    def _read(self, name: str) -> bytes:
        entry = self._entries[name]
        if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise _refusal("It has been packed again with a password, or by an unusual method.")
        self._room -= entry.file_size
        if self._room < 0:
            raise too_large()
        with self._archive.open(entry) as stream:
            return stream.read(entry.file_size + 1)  # with no size, zipfile unpacks far more than an entry claims


def _refusal(cause: str, code: str = "bad_upload") -> Refused:
    return Refused(code, cause, 'Choose the .zip file that "Back up all" made.')
