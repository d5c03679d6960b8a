"""Records what the node is sent, as a sequence."""

from collections.abc import Callable

from node.base.answer import Answer
from node.engine.frames import Reader
from node.settings.plan import Plan
from node.sources.shows.library import Library
from outputs.findings import Finding


class RecordingStatus(Answer, frozen=True):
    name: str
    armed: bool  # it waits for the first change
    seconds: float
    bytes: int


class Recording:
    def __init__(self, library: Library, plan: Plan) -> None:
        self._library = library
        self.on_readers: Callable[[], object] = lambda: None  # has the engine ask for `readers` again

    def readers(self, plan: Plan) -> list[Reader]:
        """Asked for with each new plan too, before `replan`."""
        return []

    def replan(self, plan: Plan) -> None:
        pass

    def status(self, now: float) -> RecordingStatus | None:
        return None

    def findings(self, now: float) -> list[Finding]:
        return []

    async def run(self) -> None:
        """For as long as the node runs."""
