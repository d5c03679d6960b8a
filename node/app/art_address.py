"""What a console's ArtAddress may do to the Art-Net input."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from node.app.changes import Change
from node.app.diagnosis.fixes import shift_fix
from node.app.editor import Editor
from node.app.node import Node
from node.base.rates import Allowance
from node.settings.problems import KeyPath

_log = logging.getLogger("pixelnode")


@dataclass(frozen=True)
class ArtAddress:
    locate: bool | None = None
    merge: str | None = None  # "htp" or "ltp"
    cancel_merge: Sequence[int] = ()  # in these universes
    shift: int = 0  # how far to move all universes


class Readdressing:
    def __init__(self, node: Node, editor: Editor) -> None:
        self._node, self._editor = node, editor
        self._allowance = Allowance(4, 1)  # each change may be saved to the file

    def obey(self, asked: ArtAddress, address: str, now: float, then: Callable[[bool], object]) -> None:
        node, rules = self._node, self._node.receiver.artnet
        changes: list[tuple[KeyPath, object]] = []
        for universe in asked.cancel_merge:
            rules.cancel_merge(universe)
        if asked.merge and self._allowance.take(1, now) and asked.merge != rules.merge:
            rules.merge = asked.merge
            changes = [(("inputs", "artnet", "merge"), asked.merge)]
            node.publish(Change.MERGE)
        may_save = node.plan.settings.inputs.artnet.allow_readdress
        moves = self._moves(asked.shift, address) if may_save and asked.shift and self._allowance.take(1, now) else []
        if may_save and (changes or moves):
            self._editor.remember(changes + moves, f"ArtAddress from {address}", lambda: then(bool(moves)))
        else:
            then(False)

    def _moves(self, shift: int, address: str) -> list[tuple[KeyPath, object]]:
        node = self._node
        first = node.plan.settings.inputs.artnet.first_universe + shift
        if not (fix := shift_fix(node.plan, "artnet", shift)):
            _log.warning("%s asked for Art-Net to start at universe %d, where the outputs do not fit.", address, first)
            return []
        node.artnet_move = first - shift - node.artnet_moved_by, first
        _log.info("%s moved Art-Net to start at universe %d.", address, first)
        return [(each.path, each.value) for each in fix.changes]
