"""The commands that start and end a recording."""

import logging

from node.app.node import Node
from node.settings.kinds import Switch
from node.settings.show_model import PlayName
from node.settings.table import Table, setting

_log = logging.getLogger("pixelnode")


class Record(Table, frozen=True):
    name: PlayName = setting("Of the new sequence.")
    armed: Switch = setting("Whether it waits for the first change of the levels.", False)
    replace: Switch = setting("Whether it may replace a sequence of that name.", False)


class RecordingCommands:
    def __init__(self, node: Node) -> None:
        self._node = node

    async def start(self, record: Record, by: str) -> None:
        self._node.refuse_if_locked()
        name = await self._node.shows.recording.start(record.name, record.armed, record.replace)
        _log.info("The recording %s was %s by %s.", name, "armed" if record.armed else "started", by)

    async def stop(self) -> None:
        """Also under the show lock, or a recording could not be kept from filling the disk."""
        await self._node.shows.recording.stop()
