"""The commands that add, replace and remove the files of the shows folder."""

from node.app.node import Node


class FileCommands:
    def __init__(self, node: Node) -> None:
        self._node = node
