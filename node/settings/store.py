"""The settings file of a running node: saved whole or not at all, with the version before kept beside it."""

import errno
import fcntl
import hashlib
import os
from pathlib import Path

from node.base.errors import Refused
from node.base.files import write_whole
from node.settings import file
from node.settings.encoding import UTF_8


def etag(text: str) -> str:
    return f'"{hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]}"'


def save(path: Path, text: str, replacing: str | None, encoding: str = UTF_8) -> None:
    """`replacing` is the text that the file must still have; None replaces whatever it has."""
    path = path.resolve()
    try:
        content = text.encode(encoding)
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)  # against another node on the same file
            _replace(path, content, replacing)
        finally:
            os.close(folder)
    except UnicodeEncodeError as error:
        cause = f"Cannot save {path}: it is in {encoding}, which has no {text[error.start]!r}. Nothing has changed."
        raise Refused("not_saved", cause, "Save it as UTF-8, and reload it.") from None
    except OSError as error:
        raise Refused(
            "not_saved", f"Cannot save {path}: {error.strerror}. Nothing has changed.", _remedy(error)
        ) from None


def _replace(path: Path, content: bytes, replacing: str | None) -> None:
    if not path.exists():
        write_whole(path, content)
        return
    old, details = path.read_bytes(), path.stat()
    if replacing is not None and file.decoded(old, path).text != replacing:
        remedy = "Reload the file into the node, then make your change again."
        raise Refused("file_changed", f"Someone has edited {path} since the node read it.", remedy)
    # A rename would get round a read-only file, which is how people say "leave this alone".
    if not (details.st_mode & 0o222 and os.access(path, os.W_OK)):
        raise PermissionError(errno.EACCES, "it is read-only")
    if b"\r\n" in old:
        content = content.replace(b"\n", b"\r\n")
    write_whole(path.with_name(f"{path.name}.previous"), old, like=details)
    write_whole(path, content, like=details)


def _remedy(error: OSError) -> str:
    match error.errno:
        case errno.ENOSPC | errno.EDQUOT:
            return "Free some space on its disk, and try again."
        case errno.EBUSY:
            return "In Docker, mount the file's folder and not the file alone."
        case errno.ENOENT:
            return "Make its folder first."
        case errno.EAGAIN:
            return "Try again."
    return "Let the node's user write the file and its folder."
