"""Which names the files of the shows folder may have. On the disk they are UTF-8, whatever the locale."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from node.base.errors import Refused
from node.base.wording import printable
from node.settings.plan.show import SEQUENCE_ENDINGS
from node.settings.problems import did_you_mean, quoted
from node.settings.show_model import folded

MAX_NAME_BYTES = 255
_ANY_ENDING = re.compile(r"\.[a-z][a-z0-9]{1,4}$", re.IGNORECASE)  # "Mr. Sandman" and "Take 1.2" have none
_NOT_IN_A_NAME = re.compile("[/\\\\\0-\x1f\x7f-\x9f\ud800-\udfff]")


class Kind(NamedTuple):
    noun: str
    endings: tuple[str, ...]
    missing_code: str

    def has(self, name: str) -> bool:
        """A hidden file is nobody's show: macOS leaves ._carol.fseq beside carol.fseq."""
        return name.lower().endswith(self.endings) and not name.startswith(".") and not _NOT_IN_A_NAME.search(name)

    def spellings(self, name: str) -> Iterator[str]:
        """The files that a name may mean, the likeliest first."""
        return filter(self.has, (name + ending for ending in ("", *self.endings)))

    def missing(self, name: str, others: Iterable[str]) -> Refused:
        guess = did_you_mean(name, others)
        is_file = self.has(name) or self is AUDIO
        way = "upload it" if is_file else "upload it, or make a scene of that name"
        remedy = f"{guess} If not, {way}." if guess else f"{way.capitalize()}."
        noun = self.noun if is_file else "sequence, scene or playlist"
        return Refused(self.missing_code, f"There is no {noun} {printable(name[:MAX_NAME_BYTES])}.", remedy)


SEQUENCE = Kind("sequence", SEQUENCE_ENDINGS, "no_such_sequence")
AUDIO = Kind("audio file", (".mp3", ".wav", ".flac", ".ogg", ".opus", ".m4a", ".aac", ".aif", ".aiff"), "no_such_audio")


def kind_of(name: str) -> Kind:
    return AUDIO if AUDIO.has(name) else SEQUENCE


def new_name(kind: Kind, given: str) -> str:
    """What a file is stored as. Raises Refused."""
    name = unicodedata.normalize("NFC", given.strip())
    if kind is SEQUENCE and not _ANY_ENDING.search(name):
        name += SEQUENCE_ENDINGS[0]
    if name.startswith(".") or _NOT_IN_A_NAME.search(name):
        remedy = "Give it a name with no /, \\ or control character, and no dot at the start."
    elif not kind.has(name):
        remedy = f"The name must end in one of {', '.join(kind.endings)}."
        remedy += f" Audio ends in one of {', '.join(AUDIO.endings)}." * (kind is SEQUENCE)
    elif len(name.encode()) > MAX_NAME_BYTES:
        remedy = f"Shorten it to {MAX_NAME_BYTES} bytes."
    else:
        return name
    raise Refused("bad_name", f"No {kind.noun} can be called {printable(quoted(given))}.", remedy)


def text_of(name: bytes) -> str:
    """Old Windows programs and their archives write names in their own code page."""
    try:
        return unicodedata.normalize("NFC", name.decode())
    except UnicodeError:
        return name.decode("cp1252", "replace")


def name_of(path: Path) -> str:
    return text_of(os.fsencode(path.name))


def path_in(folder: Path, name: str) -> Path:
    return folder / os.fsdecode(name.encode())


class Names:
    """Finds a file by a name in any letter case, and with or without its ending."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._folded = {folded(each): each for each in sorted(self._exact)}

    def of(self, kind: Kind) -> list[str]:
        return sorted(filter(kind.has, self._exact), key=folded)

    def find(self, kind: Kind, name: str) -> str | None:
        found = (each if each in self._exact else self._folded.get(folded(each)) for each in kind.spellings(name))
        return next(filter(None, found), None)

    def audio_for(self, sequence: str, media: str | None) -> str | None:
        """The file that it names, or that in another format, or else one that is named as the sequence is."""
        named = re.split(r"[/\\]", media or "")[-1]
        wanted = named, _ANY_ENDING.sub("", named), _ANY_ENDING.sub("", sequence)
        return next(filter(None, (self.find(AUDIO, each) for each in wanted)), None)
