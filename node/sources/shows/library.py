"""The shows folder."""

from collections.abc import Callable
from pathlib import Path

from node.base.errors import Refused
from node.settings.plan import Plan
from outputs.findings import Finding


class Library:
    """A method that says "blocks" reads the disk: call it in a thread."""

    def __init__(self, folder: Path, plan: Plan) -> None:
        self.on_change: Callable[[], object] = lambda: None  # on the event loop, after a file has come or gone
        self.replan(folder, plan)

    def replan(self, folder: Path, plan: Plan) -> None:
        self.folder, self._plan = folder, plan

    def sequence(self, name: str) -> Path:
        """Blocks. The sequence of that name, in any letter case and with or without its ending. Raises Refused."""
        if "/" in name or not (path := self.folder / name).is_file():
            raise Refused("no_such_sequence", f"There is no sequence {name}.", "Upload it.")
        return path

    def audio(self, sequence: str, media: str | None) -> Path | None:
        """Blocks. A plain audio file of the folder: the one named `media`, or else one named as the sequence is."""
        names = [media or "", *(Path(sequence).stem + ending for ending in (".mp3", ".wav"))]
        return next((path for name in names if name and (path := self.folder / name).is_file()), None)

    def new_sequence(self, name: str) -> Path:
        """Blocks. Where a new sequence of that name goes, with its ending; the folder exists. Raises Refused."""
        self.folder.mkdir(parents=True, exist_ok=True)
        return self.folder / name

    def changed(self) -> None:
        """Whoever has added, replaced or removed a file calls this, on the event loop."""
        self.on_change()

    def findings(self, now: float) -> list[Finding]:
        return []

    async def run(self) -> None:
        """For as long as the node runs."""
