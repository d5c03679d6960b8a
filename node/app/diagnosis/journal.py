"""Logs findings, and records sources, as they come and go: at a rate that no sender can raise."""

import logging
from collections.abc import Hashable, Iterable

from node.app.diagnosis.symptom import Symptom, named
from node.app.events import Events
from node.base.rates import Ration
from node.sources.network.senders import Sender
from outputs.findings import Finding, Logged

CLEAR_S = 6.0  # a finding that is back within this has not been away
_log = logging.getLogger("pixelnode")


class Journal:
    """What the ration holds back is told later, if it still stands. Only what was told is told to have gone."""

    def __init__(self, events: Events) -> None:
        self._events = events
        self._findings: dict[Hashable, tuple[Finding, float]] = {}  # as it was told, and when it last stood
        self._sources: dict[Hashable, str] = {}
        self._earlier: set[Hashable] = set()
        self._symptom_lines, self._source_lines = Ration("Findings"), Ration("Sources")

    def note_findings(self, findings: Iterable[Finding], now: float) -> None:
        standing: dict[Hashable, list[Finding]] = {}
        for finding in findings:
            if not isinstance(finding, Logged):
                standing.setdefault(_key(finding), []).append(finding)
        for key, group in standing.items():
            if key in self._findings:
                self._findings[key] = self._findings[key][0], now
            # A symptom must stand twice running, as one may show for a moment while a sender starts or stops.
            elif not isinstance(group[0], Symptom) or (key in self._earlier and self._symptom_lines.take(now)):
                self._findings[key] = group[0], now
                for finding in group:
                    _log.warning("%s", finding)
        self._earlier = set(standing)
        for key in [key for key, (_, stood_s) in self._findings.items() if now - stood_s >= CLEAR_S]:
            _log.info("Cleared: %s", self._findings.pop(key)[0].message)

    def note_sources(self, sources: Iterable[Sender], now: float) -> None:
        present = {source.key: source for source in sources if source.streams and source.established}
        for key in [key for key in self._sources if key not in present]:
            self._events.note(f"{self._sources.pop(key)} has stopped.")
        for key, source in present.items():
            if key not in self._sources and self._source_lines.take(now):
                self._sources[key] = named(source)
                self._events.note(f"{self._sources[key]} has started.")


def _key(finding: Finding) -> Hashable:
    """Never the whole message, whose figures change, some at a sender's will."""
    if isinstance(finding, Symptom):
        return finding.code, finding.subject
    return finding.code, finding.message.partition(": ")[0] if finding.message.startswith("Output ") else ""
