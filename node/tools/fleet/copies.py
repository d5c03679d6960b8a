"""Fetches what each node has, for a backup or a workspace. Anything may answer, so all of it is bounded. It blocks."""

from collections.abc import Iterator, Sequence
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field, ValidationError

from node.base.answer import Answer
from node.base.errors import Refused, UserError
from node.base.wording import printable
from node.settings import file
from node.settings.encoding import Decoded
from node.settings.problems import BadSettings
from node.sources.shows.folder import MAX_FILES
from node.tools.client import Client
from node.tools.fleet.orders import at_once, problem_of
from node.tools.fleet.roll import Member, silence
from node.tools.fleet.summary import Remark

CONFIG = "/api/v1/config.toml"
MAX_BYTES = 8 << 20  # of all nodes' settings and names of files together
_AT_ONCE = 8
FileName = Annotated[str, Field(max_length=255), AfterValidator(printable)]


class _File(Answer, frozen=True):
    name: FileName


class _Files(Answer, frozen=True):
    sequences: list[_File] = Field(max_length=MAX_FILES)
    audio: list[_File] = Field(max_length=MAX_FILES)


class Copy(NamedTuple):
    settings: str
    files: list[str]  # the names of its sequences and audio files


def settings_of(client: Client) -> Decoded:
    saved = file.decoded(client.content("GET", CONFIG), str(client))
    file.parse(saved.text, str(client))  # whatever else it sends must not replace a good copy
    return saved


def files_of(client: Client) -> list[str]:
    try:
        files = _Files.model_validate(client.request("GET", "/api/v1/sequences"))
    except ValidationError:
        raise client.stranger() from None
    except Refused as refused:
        if refused.code == "no_such_route":  # the first release keeps no files
            return []
        raise
    return [each.name for each in (*files.sequences, *files.audio)]


def copies(members: Sequence[Member]) -> Iterator[tuple[Member, Copy | Remark]]:
    """Each node with its copy, or with why there is none."""
    room = MAX_BYTES
    for first in range(0, len(members), _AT_ONCE):
        some = members[first : first + _AT_ONCE]
        for member, copy in zip(some, at_once(_copy, some), strict=True):
            size = sum(len(each.encode()) for each in (copy.settings, *copy.files)) if isinstance(copy, Copy) else 0
            if size > room:
                cause = f"With it, the nodes' settings would be over {MAX_BYTES >> 20} MiB."
                yield member, Remark(code="too_large", message=cause, remedy="Use its own web UI.")
            else:
                room -= size
                yield member, copy


def _copy(member: Member) -> Copy | Remark:
    if not member.summary:
        return silence(member.listing)
    client = Client(member.listing.address, member.listing.port, timeout_s=3, most_mib=1)
    try:
        return Copy(settings_of(client).text, files_of(client))
    except BadSettings:
        return Remark(code="bad_answer", message="What it sends is no settings file.", remedy="Check its address.")
    except UserError as error:
        return problem_of(error)
