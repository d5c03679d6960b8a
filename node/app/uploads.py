"""Who may upload, and what became of each upload. xLights says "done" whatever we answer, so this is the only word."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from node.base.errors import Refused
from node.base.rates import Allowance, Ration
from node.base.wording import TITLES, counted, printable
from node.settings.document import document_of, with_document
from node.settings.plan import Plan
from node.settings.problems import BadSettings
from node.tools.xlights.upload import read_upload
from node.tools.xlights.uploading import apply_upload
from outputs.findings import Finding, Logged

WINDOW_S = FINDING_S = 600.0
LONGEST_BATCH_S = 3 * 3600.0
MAX_KEPT, MAX_NOTES, MAX_CHARACTERS = 10, 8, 600
CHANGES_AT_ONCE, CHANGE_EVERY_S = 30, 5  # each is a write to the memory card
_log = logging.getLogger("pixelnode")


@dataclass(frozen=True)
class Outcome:
    address: str
    accepted: bool
    message: str
    notes: tuple[str, ...]  # of a refusal, its remedy
    time: float = 0.0  # in Unix seconds, of the latest
    count: int = 1  # of the same in a row


class Uploads:
    def __init__(self) -> None:
        self._opened_s = self._closes_s = self._latest_s = -math.inf
        self.outcomes: list[Outcome] = []  # the newest first
        # Anyone can be refused, and that must not hide an upload that changed the settings.
        self._accepted_lines, self._refused_lines = Ration("Uploads"), Ration("Refused uploads")
        self._changes = Allowance(CHANGES_AT_ONCE, 1 / CHANGE_EVERY_S)

    def set_window(self, is_open: bool, now: float) -> None:
        self._opened_s, self._closes_s = now, now + WINDOW_S if is_open else -math.inf

    def keep_open(self, began_s: float, now: float) -> None:
        """For the next file of a batch, if this one began in the window and no one has closed that since."""
        if began_s < self._closes_s:
            self._closes_s = min(now + WINDOW_S, self._opened_s + LONGEST_BATCH_S)

    def admit(self, allow_upload: bool, is_allowed_sender: bool, now: float) -> None:
        if now < self._closes_s or (allow_upload and is_allowed_sender):
            return
        remedy = 'Press "Allow uploads" in the web UI, {}. Then upload again.'
        if allow_upload:
            cause = "That address is not in inputs.allowed_senders."
            raise Refused("not_allowed", cause, remedy.format("or add it there"))
        raise Refused("not_allowed", "Uploads are not allowed now.", remedy.format("or set xlights.allow_upload"))

    def count_change(self, now: float) -> None:
        if not self._changes.take(1, now):
            raise Refused("too_many_tries", "Uploads are changing the settings too often.", "Try again in 5 s.")

    def note(self, address: str, accepted: bool, message: str, notes: list[str], now: float) -> None:
        more = [f"And {len(notes) - MAX_NOTES} more."] * (len(notes) > MAX_NOTES)
        outcome = Outcome(address, accepted, _shown(message), tuple(map(_shown, notes[:MAX_NOTES] + more)))
        repeats = self.outcomes and replace(self.outcomes[0], time=0.0, count=1) == outcome
        count = self.outcomes.pop(0).count + 1 if repeats else 1
        self.outcomes.insert(0, replace(outcome, time=round(time.time(), 3), count=count))
        if len(self.outcomes) > MAX_KEPT:
            is_last_accepted = self.outcomes[-1].accepted and sum(each.accepted for each in self.outcomes) == 1
            del self.outcomes[-2 if is_last_accepted else -1]
        self._latest_s = now
        if (self._accepted_lines if accepted else self._refused_lines).take(now):
            level = logging.INFO if accepted else logging.WARNING
            _log.log(level, "%s", " ".join((_headline(outcome), *outcome.notes)))

    def findings(self, now: float) -> list[Finding]:
        if now - self._latest_s >= FINDING_S or (latest := self.outcomes[0]).accepted:
            return []
        return [Logged("upload_refused", _headline(latest), " ".join(latest.notes))]

    def window_s(self, now: float) -> float:
        return max(0.0, self._closes_s - now)

    @contextmanager
    def noting_refusal(self, address: str) -> Iterator[None]:
        def note(cause: str, remedy: str) -> None:
            self.note(address, False, cause, [remedy], time.monotonic())

        try:
            yield
        except Refused as refused:
            note(refused.message, refused.remedy)
            raise
        except BadSettings as bad:
            first = bad.problems[0]
            note(f"The settings would not work. {first.key}{': ' * bool(first.key)}{first.cause}", first.remedy)
            raise
        except Exception:
            note("It broke off, or the node could not read it.", "Upload again.")
            raise


class UploadEdit:
    """An upload as an edit of the settings' text. Once it is made, it has the words for its outcome."""

    def __init__(self, posted: object, running_plan: Callable[[], Plan], uploads: Uploads) -> None:
        self._posted, self._running_plan, self._uploads = posted, running_plan, uploads
        self.message, self.notes = "", list[str]()

    def __call__(self, text: str) -> str:
        upload, document, plan = read_upload(self._posted), document_of(text), self._running_plan()
        self.notes = apply_upload(upload, plan, document)
        if is_new := (edited := with_document(text, document)) != text:
            self._uploads.count_change(time.monotonic())
        strings = [each for port in upload.ports for each in port]
        pixels = counted(sum(each.nodes * each.grouping for each in strings), "pixel")
        ports = f"{sum(map(bool, upload.ports))} of {counted(len(plan.outputs) - len(plan.raw_names), 'port')}"
        self.message = f"{counted(len(strings), 'string')}, {pixels}, on {ports}, by {TITLES[upload.feed.protocol]}."
        if upload.serial_ports:
            self.message += f" And {counted(len(upload.serial_ports), 'DMX output')}."
        self.message += "" if is_new else " Nothing had to change."
        return edited


def _headline(outcome: Outcome) -> str:
    return (
        f"xLights' upload from {outcome.address} was {'accepted' if outcome.accepted else 'refused'}. {outcome.message}"
    )


def _shown(text: str) -> str:
    return printable(text if len(text) <= MAX_CHARACTERS else f"{text[: MAX_CHARACTERS - 1]}…")
