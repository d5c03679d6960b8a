"""Records what the node is sent, as a sequence."""

import asyncio
import logging
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING

from node.base.answer import Answer
from node.base.errors import Refused
from node.base.wording import minutes
from node.engine.engine import Engine
from node.engine.frames import Reader
from node.settings.plan import Plan
from node.settings.plan.output import OutputPlan
from node.settings.plan.show import ShowPatch
from node.sources.shows.catalogue import some_of
from node.sources.shows.library import Library
from node.sources.shows.mishaps import as_refusal
from node.sources.shows.own_source import OwnSource
from node.sources.shows.sampler import STEP_MS, Sampler
from outputs.findings import Finding

if TYPE_CHECKING:
    from node.sources.shows.recording_file import RecordingFile

_WRITE_S = 0.25
_FINDING_S = 86_400.0
_log = logging.getLogger("pixelnode")


class RecordingStatus(Answer, frozen=True):
    name: str
    armed: bool  # it waits for the first change
    seconds: float
    bytes: int


@dataclass
class _Take:
    patch: ShowPatch
    sampler: Sampler
    file: "RecordingFile"
    is_over: asyncio.Event = field(default_factory=asyncio.Event)
    why: Refused | None = None  # it ended by itself


class Recording:
    def __init__(self, engine: Engine, own: OwnSource, library: Library, plan: Plan) -> None:
        self._engine, self._own, self._library, self._plan = engine, own, library, plan
        self.on_readers: Callable[[], object] = lambda: None  # has the engine ask for `readers` again
        self._take: _Take | None = None
        self._writing: asyncio.Task[None] | None = None
        self._turn = asyncio.Lock()
        self._faults, self._faults_s = list[Finding](), -math.inf  # of the last one

    async def start(self, name: str, armed: bool, replace: bool) -> str:
        """Gives the file's name. Raises Refused."""
        async with self._turn:
            if self._take:
                raise Refused("recording", f"{self._take.file.name} is being recorded.", "End that recording first.")
            patch = self._plan.show
            file = await asyncio.to_thread(_new_file, self._library, name, replace, patch)
            sampler = Sampler(self._engine, self._own, self._plan, armed, file.most_frames, monotonic())
            self._take, self._faults = _Take(patch, sampler, file), []
            self._writing = asyncio.create_task(self._write(self._take))
            self.replan(self._plan)  # which may have changed meanwhile
            self.on_readers()
            return file.name

    async def stop(self) -> None:
        """The file is whole when this returns."""
        async with self._turn:
            if self._take and self._writing:
                self._take.is_over.set()
                await asyncio.shield(self._writing)

    def readers(self, plan: Plan) -> list[Reader]:
        """Asked for with each new plan too, before `replan`."""
        take = self._take
        if not take or take.patch != plan.show:
            return []
        return [_reader(take.sampler, output, list(plan.reads[output.name])) for output in plan.outputs]

    def replan(self, plan: Plan) -> None:
        self._plan = plan
        if (take := self._take) and take.patch != plan.show:
            take.why = Refused("patch_changed", "The node's channels were changed.", "Record the rest anew.")
            take.is_over.set()

    def status(self, now: float) -> RecordingStatus | None:
        if not (take := self._take):
            return None
        seconds = round(take.sampler.seconds(now), 3)
        return RecordingStatus(name=take.file.name, armed=take.sampler.is_armed, seconds=seconds, bytes=take.file.size)

    def findings(self, now: float) -> list[Finding]:
        if self._take:
            return _faults(self._take)
        return self._faults if now - self._faults_s < _FINDING_S else []

    async def _write(self, take: _Take) -> None:
        """In a thread of its own, so that it waits for no other work."""
        thread, sampler, file = ThreadPoolExecutor(1, "recording"), take.sampler, take.file
        in_thread, is_last = partial(asyncio.get_running_loop().run_in_executor, thread), False
        try:
            while not is_last:
                with suppress(TimeoutError):
                    await asyncio.wait_for(take.is_over.wait(), _WRITE_S)
                is_last, was_listed = take.is_over.is_set(), file.is_listed
                pictures = sampler.take(monotonic(), is_last)
                if sampler.frames == sampler.most_frames:
                    is_last, take.why = True, Refused("too_long", "No recording can be longer.", "Record it in parts.")
                if pictures or is_last:
                    await in_thread(file.write, pictures, is_last)
                if file.is_listed != was_listed and not is_last:
                    self._library.changed()
        except Exception as error:
            take.why = as_refusal(error, "Writing it")
        finally:
            await in_thread(file.close)
            thread.shutdown(wait=False)
            self._take, self._faults, self._faults_s = None, _faults(take), monotonic()
            self.on_readers()
            self._library.changed()
            _log.info("The recording %s has ended %s.", file.name, _result(file))


def _new_file(library: Library, name: str, replace: bool, patch: ShowPatch) -> "RecordingFile":
    from node.sources.shows.recording_file import RecordingFile

    return RecordingFile(library, name, replace, patch)


def _reader(sampler: Sampler, output: OutputPlan, reads: list[range]) -> Reader:
    """Its frames are whole when the output's are, and it goes dark when that does."""

    def note(is_lost: bool) -> None:
        sampler.note(reads, is_lost, monotonic())

    on_loss = None if output.settings.on_loss == "hold" else partial(note, True)
    return Reader(f"\0recording {output.name}", reads, lambda _: note(False), on_loss, output.settings.loss_delay_s)


def _result(file: "RecordingFile") -> str:
    return f"after {minutes(file.frames * STEP_MS / 1000)}" if file.frames else "with nothing saved"


def _faults(take: _Take) -> list[Finding]:
    found, name = [], take.file.name
    if take.why:
        cause = f"The recording {name} has ended {_result(take.file)}. {take.why.message}"
        found.append(Finding("recording_ended", cause, take.why.remedy))
    if take.sampler.has_lost:
        cause = f"The disk was too slow, so the recording {name} stands still in places."
        found.append(Finding("recording_too_slow", cause, "Use a faster card or disk, and upload nothing meanwhile."))
    if take.patch.unplaced:
        cause = f"The recording {name} lacks {some_of(take.patch.unplaced)}, which has no place in a sequence."
        found.append(Finding("recording_lacks_strings", cause, "Give each a show_channel, and record again."))
    return found
