"""The node as Art-Net consoles see it: its universes under bind indexes, and what ArtAddress may do to it."""

from __future__ import annotations

import logging
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from itertools import groupby
from typing import TYPE_CHECKING

from node import __version__
from node.app.diagnosis.fixes import shift_fix
from node.base.rates import Allowance
from node.services.discovery.identity import Identity
from node.settings.plan import Plan
from node.settings.problems import KeyPath
from protocols.artnet_discovery import MAX_BIND_INDEX, MAX_PORTS, Address, Command, Poll, PollReply, Port, build_reply

if TYPE_CHECKING:
    from node.app.node import Node

_FIRMWARE = int.from_bytes(map(int, __version__.split(".")[:2]))
_log = logging.getLogger("pixelnode")


class Binds:
    """The plan's Art-Net universes, in the groups that share a reply. Group 0 has bind index 1."""

    def __init__(self, plan: Plan) -> None:
        self.plan, universes = plan, plan.universes("artnet")
        size = 1 if len(universes) <= MAX_BIND_INDEX else MAX_PORTS  # xLights reads only a reply's first port
        subnets = [list(group) for _, group in groupby(universes[: MAX_BIND_INDEX * size], lambda each: each >> 4)]
        groups = [each[at : at + size] for each in subnets for at in range(0, len(each), size)]
        self.groups = groups[:MAX_BIND_INDEX] or [[]]  # a node with none still answers
        self.unlisted = len(universes) - sum(map(len, self.groups))
        self.outputs: dict[int | None, list[int]] = defaultdict(list)  # the indexes of those that read each universe
        for index, reads in enumerate(plan.reads.values()):
            for universe in {part.universe for positions in reads for part in plan.space.parts(positions)}:
                self.outputs[universe.artnet].append(index)

    def holding(self, targets: range | None) -> range:
        """The bind indexes that have one of these Port-Addresses."""
        if targets is None:
            return range(1, len(self.groups) + 1)
        if not (targets and self.groups[0]):
            return range(0)
        start = bisect_left(self.groups, targets.start, key=lambda group: group[-1])
        return range(start + 1, bisect_left(self.groups, targets.stop, key=lambda group: group[0]) + 1)


class ArtNetResponder:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._binds: Binds | None = None
        self._replies = 0
        self._readdressing = Allowance(4, 1)  # each change is saved to the file
        self._moved: tuple[int, int] | None = None  # the first universe before consoles moved it, and after

    @property
    def binds(self) -> Binds:
        if not self._binds or self._binds.plan is not self._node.plan:
            self._binds = Binds(self._node.plan)
        return self._binds

    def handle(self, request: Poll | Address, sender: str, now: float, answer: Callable[[range], object]) -> None:
        """Obeys a request, and then calls `answer` with the bind indexes whose replies it earns."""
        binds, node = self.binds, self._node
        if isinstance(request, Poll):
            answer(binds.holding(request.targets))
            return
        if request.bind_index > len(binds.groups):
            return
        changes: list[tuple[KeyPath, object]] = []
        moves: list[tuple[KeyPath, object]] = []
        if node.receiver.admission.allows(sender) and not node.state.locked:
            merge, universes = node.receiver.artnet.merge, binds.groups[request.bind_index - 1]
            self._obey(request.command, universes, now)
            if node.plan.settings.inputs.artnet.allow_readdress:
                if node.receiver.artnet.merge != merge:
                    changes = [(("inputs", "artnet", "merge"), node.receiver.artnet.merge)]
                moves = self._moves(request, universes, sender, now)

        def done() -> None:
            answer(self.binds.holding(None) if moves else range(request.bind_index, request.bind_index + 1))

        if changes or moves:
            node.editor.remember(changes + moves, f"ArtAddress from {sender}", done)
        else:
            done()

    def reply(self, bind_index: int, identity: Identity) -> bytes:
        """Empty if that bind index has gone since it was asked for."""
        node, binds = self._node, self.binds
        if bind_index > len(binds.groups):
            return b""
        universes = binds.groups[bind_index - 1]
        indexes = sorted({index for universe in universes for index in binds.outputs[universe]})
        outputs = [node.plan.outputs[index] for index in indexes]
        self._replies = (self._replies + 1) % 10_000
        reply = PollReply(
            address=identity.address.ip,
            mac=identity.mac,
            short_name=node.plan.name,  # the same in every reply, or xLights lists a controller for each
            long_name=node.plan.name,
            report=f"#0001 [{self._replies:04}] {self._health(indexes)}",
            bind_index=bind_index,
            ports=[self._port(universe) for universe in universes],
            firmware=_FIRMWARE,
            locating=node.identifying,
            readdressed=self._moved_by() != 0,
            dark_on_loss=bool(outputs) and all(output.settings.on_loss != "hold" for output in outputs),
            refresh_hz=int(min((output.max_fps for output in outputs), default=0)),
        )
        return build_reply(reply)

    def _moved_by(self) -> int:
        """How far consoles have moved the universes since a person last set them, or since the start."""
        current = self._node.plan.settings.inputs.artnet.first_universe
        return current - self._moved[0] if self._moved and self._moved[1] == current else 0

    def _health(self, outputs: list[int]) -> str:
        if faulty := [self._node.plan.outputs[index].name for index in outputs if self._node.outputs[index].faults()]:
            return f"Fault on output {faulty[0]}"
        if unlisted := self.binds.unlisted:
            return f"{unlisted} more universes work but are not listed"
        return f"pixelnode {__version__} OK"

    def _port(self, universe: int) -> Port:
        receiver, outputs = self._node.receiver, self._node.outputs
        streams = receiver.in_universe(self._node.plan.space.numbered["artnet"][universe])
        working = any(not outputs[index].faults() for index in self.binds.outputs[universe])
        return Port(
            universe,
            outputting=working and bool(streams),
            merging=any(stream.merging and stream.source.protocol == "artnet" for stream in streams),
            ltp=receiver.artnet.merge == "ltp",
        )

    def _obey(self, command: Command | None, universes: list[int], now: float) -> None:
        rules = self._node.receiver.artnet
        match command:
            case Command.LOCATE | Command.END_LOCATE:
                self._node.locate(command is Command.LOCATE)
            case Command.HTP | Command.LTP if self._readdressing.take(1, now):
                rules.merge = "htp" if command is Command.HTP else "ltp"
            case Command.CANCEL_MERGE:
                for universe in universes:
                    rules.cancel_merge(universe)

    def _moves(self, request: Address, universes: list[int], sender: str, now: float) -> list[tuple[KeyPath, object]]:
        """The settings that move all universes, so that the first port asked to change gets its new one."""
        plan, moved_by = self._node.plan, self._moved_by()
        shifts = (request.universe(port, each, each - moved_by) - each for port, each in enumerate(universes))
        if not (shift := next(filter(None, shifts), 0)) or not self._readdressing.take(1, now):
            return []
        first = plan.settings.inputs.artnet.first_universe + shift
        if not (fix := shift_fix(plan, "artnet", shift)):
            _log.warning("%s asked for Art-Net to start at universe %d, where the outputs do not fit.", sender, first)
            return []
        self._moved = first - shift - moved_by, first
        _log.info("%s moved Art-Net to start at universe %d.", sender, first)
        return [(each.path, each.value) for each in fix.changes]
