"""The commands that start and end a recording."""

from node.app.node import Node


class RecordingCommands:
    def __init__(self, node: Node) -> None:
        self._node = node
