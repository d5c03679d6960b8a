"""What the shows folder holds, and what is wrong with that for a plan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from node.base.answer import Answer
from node.base.errors import Refused
from node.base.ranges import merged
from node.base.wording import counted
from node.settings.model import Settings
from node.settings.plan import Plan
from node.settings.show_model import folded
from node.sources.shows.coverage import shortfall
from node.sources.shows.file_names import AUDIO, SEQUENCE, Names
from node.sources.shows.folder import Folder, Stamp, explained, too_many_files
from outputs.findings import Finding

MOST_NAMED = 8


class ListedAudio(Answer, frozen=True):
    name: str
    bytes: int
    used_by: list[str]  # the sequences that it goes with


class ListedSequence(Answer, frozen=True):
    """The figures of one that cannot be read are 0."""

    name: str
    frames: int
    step_ms: int
    seconds: float
    bytes: int
    channels: int
    media: str | None  # the audio file that it names
    audio: str | None  # the one of the folder that goes with it
    problem: str | None
    used_by: list[str]  # what names it in the settings


@dataclass(frozen=True)
class Entry:
    stamp: Stamp
    frames: int = 0
    step_ms: int = 0
    held: list[range] = field(default_factory=list)
    media: str | None = None
    damage: Finding | None = None


def read_entries(folder: Folder, known: Mapping[str, Entry]) -> dict[str, Entry]:
    """Blocks. A file is opened only if it has changed, or could not be read before."""
    entries = {}
    for name, path in folder.files.items():
        with explained(folder.path), suppress(FileNotFoundError):
            stamp, old = Stamp.of(path.lstat()), known.get(name)
            entries[name] = old if old and old.stamp == stamp and not old.damage else _entry(name, path, stamp)
    return entries


def _entry(name: str, path: Path, stamp: Stamp) -> Entry:
    if AUDIO.has(name):
        return Entry(stamp)
    from node.sources.shows.sequence_file import SequenceFile

    try:
        with SequenceFile(path, name) as sequence:
            header = sequence.header
    except Refused as refused:
        return Entry(stamp, damage=finding_of(refused))
    return Entry(stamp, header.frames, header.step_ms, merged(header.ranges), header.media)


def some_of(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + " and more" * (len(names) > MOST_NAMED)


def finding_of(refused: Refused) -> Finding:
    return Finding(refused.code, refused.message, refused.remedy)


def named_sequences(settings: Settings) -> Iterator[tuple[str, str]]:
    """Each name in the settings that must be a file of the folder, and what has that name."""
    others = set(map(folded, other_names(settings)))
    uses = [(settings.shows.idle, "shows.idle"), (settings.shows.fallback, "shows.fallback")]
    uses += ((row.play, f"row {at} of the schedule") for at, row in enumerate(settings.schedule, 1) if row.enabled)
    for each in settings.playlists:
        uses += ((item.play, f"playlist {each.name}") for item in (*each.lead_in, *each.items, *each.lead_out))
    return ((name, user) for name, user in uses if name and folded(name) not in others)


def other_names(settings: Settings) -> list[str]:
    """Of what can be played and is no file."""
    return [each.name for each in settings.playlists] + [each.name for each in settings.scenes]


class Catalogue:
    def __init__(self, entries: Mapping[str, Entry], plan: Plan, has_too_many: bool = False) -> None:
        self.entries, self.plan, self.has_too_many, self._names = entries, plan, has_too_many, Names(entries)
        ours, first_channel = plan.show.channels, plan.settings.shows.first_channel or 1
        self._problems = {
            name: entries[name].damage or shortfall(name, entries[name].held, ours, first_channel)
            for name in self._names.of(SEQUENCE)
        }
        self._users = defaultdict[str, list[str]](list)  # by file, or by the name that has none
        for name, user in dict.fromkeys(named_sequences(plan.settings)):
            if user not in (users := self._users[self._names.find(SEQUENCE, name) or name]):
                users.append(user)
        self.sequences = list(map(self._listed, self._problems))
        heard_in = defaultdict(list)
        for each in self.sequences:
            heard_in[each.audio].append(each.name)
        self.audio = [
            ListedAudio(name=name, bytes=entries[name].stamp.size, used_by=heard_in[name])
            for name in self._names.of(AUDIO)
        ]
        self.findings = [*islice(self._missing(), MOST_NAMED), *self._bad_files(), *self._unplaced()]
        self.findings += [finding_of(too_many_files())] * has_too_many

    def _listed(self, name: str) -> ListedSequence:
        entry, problem = self.entries[name], self._problems[name]
        return ListedSequence(
            name=name,
            frames=entry.frames,
            step_ms=entry.step_ms,
            seconds=entry.frames * entry.step_ms / 1000,
            bytes=entry.stamp.size,
            channels=sum(map(len, entry.held)),
            media=entry.media,
            audio=self._names.audio_for(name, entry.media),
            problem=str(problem) if problem else None,
            used_by=self._users.get(name, []),
        )

    def _missing(self) -> Iterator[Finding]:
        for name, users in self._users.items():
            if name not in self._problems:
                why = SEQUENCE.missing(name, [*self._problems, *other_names(self.plan.settings)])
                yield Finding(why.code, f"{why.message} It is named in {some_of(users)}.", why.remedy)

    def _bad_files(self) -> Iterator[Finding]:
        """One of each kind: a wrong first channel is wrong for every file."""
        by_code = defaultdict(list)
        for problem in filter(None, self._problems.values()):
            by_code[problem.code].append(problem)
        for first, *others in by_code.values():
            more = f" The list of sequences has {counted(len(others), 'more such file')}." * bool(others)
            yield replace(first, message=first.message + more)

    def _unplaced(self) -> Iterator[Finding]:
        if self.sequences and (strings := self.plan.show.unplaced):
            cause = (
                f"Sequences leave {some_of(strings)} dark: a string that is patched by universe has no place in them."
            )
            yield Finding("no_show_channel", cause, "Set show_channel to the string's start channel in xLights.")
