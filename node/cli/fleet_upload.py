"""`pixelnode fleet upload`: each node gets its own channels of a sequence, and audio if it plays that."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from node.base.errors import Refused, UserError
from node.base.ranges import merged
from node.base.wording import printable
from node.settings.show_model import folded
from node.sources.shows.coverage import lacks_all, told
from node.sources.shows.file_names import AUDIO, kind_of, name_of, new_name
from node.sources.shows.sequence_file import SequenceFile
from node.sources.shows.sequence_writer import write_cut
from node.tools.client import Client
from node.tools.fleet.remote_folder import RemoteFolder

_OF_ONE_FILE = ("too_large", "disk_full", "bad_name", "bad_sequence", "bad_upload", "too_many_files")


def checked(paths: Sequence[Path]) -> dict[str, Path]:
    """By the names that they get. All are read first, so that a bad one does not leave the nodes half changed."""
    files: dict[str, tuple[str, Path]] = {}
    for path in paths:
        name = new_name(kind_of(name_of(path)), name_of(path))
        if not path.is_file():
            raise UserError(printable(f"{path} is no file. Check its name."))
        if not (other := files.setdefault(folded(name), (name, path))[1]).samefile(path):
            raise UserError(printable(f"{other} and {path} would have one name on a node. Rename one."))
        if not AUDIO.has(name):
            with SequenceFile(path, name) as sequence:
                sequence.check()
    return dict(files.values())


def upload(files: Mapping[str, Path], who: str, client: Client) -> Iterator[str]:
    """Prints what is done, and gives what has failed."""
    left = dict(files)
    try:
        folder = RemoteFolder(client)
        print(printable(f"{who}, channels {told(folder.channels) or 'none'}"), flush=True)
        for name, path in files.items():
            try:
                print(printable(f"  {name}: {_send(name, path, folder)}"), flush=True)
            except Refused as refused:
                if refused.code not in _OF_ONE_FILE:
                    raise
                yield f"{who} did not get {name}. {refused}"
            except OSError as error:
                yield f"{who} did not get {name}. Cannot use {error.filename or 'TMPDIR'}: {error.strerror}."
            del left[name]
    except UserError as error:
        yield f"{who} did not get {', '.join(left)}. {error}"


def _send(name: str, path: Path, folder: RemoteFolder) -> str:
    if AUDIO.has(name) and not folder.plays_audio:
        return "not needed, as it plays no audio."
    with _part(name, path, folder.channels) as file:
        if folder.has(name, file):
            done = "it has this already."
        else:
            done = f"sent, {math.ceil(folder.put(name, file, AUDIO.has(name)) / 1000):,} kB."
    return f"{done} {folder.problem(name) or ''}".rstrip()


def _part(name: str, path: Path, channels: Sequence[range]) -> BinaryIO:
    """A sequence with none of a node's channels goes whole: the node keeps time by it, and can say what to set."""
    if not AUDIO.has(name):
        with SequenceFile(path, name) as sequence, ExitStack() as on_failure:
            if not lacks_all(merged(sequence.header.ranges), channels):
                write_cut(sequence, channels, part := on_failure.enter_context(TemporaryFile()))
                on_failure.pop_all()
                return part
    return path.open("rb")
