"""The commands that give the schedule a browser's time."""

from node.app.node import Node


class ClockCommands:
    def __init__(self, node: Node) -> None:
        self._node = node
