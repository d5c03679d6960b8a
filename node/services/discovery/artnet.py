"""The node as Art-Net consoles see it: its universes under bind indexes, and what ArtAddress may do to it."""

from __future__ import annotations

import logging
from bisect import bisect_left
from collections import defaultdict
from itertools import groupby
from typing import TYPE_CHECKING

from node import __version__
from node.app.diagnosis.fixes import first_universe_fix
from node.base.rates import Allowance
from node.services.discovery.identity import Identity
from node.settings.plan import Plan
from node.settings.problems import KeyPath
from protocols.artnet import MAX_UNIVERSE
from protocols.artnet_discovery import MAX_BIND_INDEX, MAX_PORTS, Address, Command, Poll, PollReply, Port, build_reply

if TYPE_CHECKING:
    from node.app.node import Node

_FIRMWARE = int.from_bytes(map(int, __version__.split(".")[:2]))
_log = logging.getLogger("pixelnode")


class Binds:
    """The plan's universes, counted from 0, in the groups that share a reply. Group 0 has bind index 1."""

    def __init__(self, plan: Plan, first_universe: int) -> None:
        self.plan, self.first_universe = plan, first_universe
        size = 1 if len(plan.universes) <= MAX_BIND_INDEX else MAX_PORTS  # xLights reads only a reply's first port
        listed = plan.universes[: MAX_BIND_INDEX * size]
        subnets = [list(group) for _, group in groupby(listed, lambda each: (first_universe + each) >> 4)]
        self.groups = [each[at : at + size] for each in subnets for at in range(0, len(each), size)][:MAX_BIND_INDEX]
        self.unlisted = len(plan.universes) - sum(map(len, self.groups))
        self.outputs: dict[int, list[int]] = defaultdict(list)  # the indexes of those that read each universe
        for index, output in enumerate(plan.outputs):
            for universe in plan.universes_of(output.reads):
                self.outputs[universe].append(index)

    def holding(self, targets: range | None) -> range:
        """The bind indexes that have one of these Port-Addresses."""
        if targets is None:
            return range(1, len(self.groups) + 1)
        start = bisect_left(self.groups, targets.start - self.first_universe, key=lambda group: group[-1])
        stop = bisect_left(self.groups, targets.stop - self.first_universe, key=lambda group: group[0])
        return range(start + 1, stop + 1) if targets else range(0)


class ArtNetFace:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._binds: Binds | None = None
        self._replies = 0
        self._readdressing = Allowance(4, 1)  # each change is saved to the file
        self._moved: tuple[int, int] | None = None  # the first universe before consoles moved it, and after

    @property
    def binds(self) -> Binds:
        plan, first_universe = self._node.plan, self._node.receiver.artnet.first_universe
        if not self._binds or self._binds.plan is not plan or self._binds.first_universe != first_universe:
            self._binds = Binds(plan, first_universe)
        return self._binds

    def handle(self, request: Poll | Address, sender: str, now: float) -> range:
        """Obeys a request, and returns the bind indexes whose replies it earns."""
        binds = self.binds
        if isinstance(request, Poll):
            return binds.holding(request.targets)
        if request.bind_index > len(binds.groups):
            return range(0)
        if self._node.receiver.sources.allows(sender) and not self._node.state.locked:
            plan, rules = self._node.plan, self._node.receiver.artnet
            merge, universes = rules.merge, binds.groups[request.bind_index - 1]
            self._obey(request.command, universes, now)
            changes: list[tuple[KeyPath, object]] = []
            if rules.merge != merge and plan.settings.inputs.artnet.allow_readdress:
                changes.append((("inputs", "artnet", "merge"), rules.merge))
            moved = self._readdress(request, universes, sender, now)
            if moved and (fix := first_universe_fix(plan, "artnet", rules.first_universe)):
                changes += [(each.path, each.value) for each in fix.changes]
            if changes:
                self._node.editor.remember(changes, f"ArtAddress from {sender}")
            if moved:
                return self.binds.holding(None)
        return range(request.bind_index, request.bind_index + 1)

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
            readdressed=binds.first_universe != self._default(),
            dark_on_loss=bool(outputs) and all(output.settings.on_loss != "hold" for output in outputs),
            refresh_hz=int(min((output.max_fps for output in outputs), default=0)),
        )
        return build_reply(reply)

    def _default(self) -> int:
        """The first universe as a person last set it, or as it was at the start."""
        current = self._node.receiver.artnet.first_universe
        return self._moved[0] if self._moved and self._moved[1] == current else current

    def _health(self, outputs: list[int]) -> str:
        if faulty := [self._node.plan.outputs[index].name for index in outputs if self._node.outputs[index].faults()]:
            return f"Fault on output {faulty[0]}"
        if unlisted := self.binds.unlisted:
            return f"{unlisted} more universes work but are not listed"
        return f"pixelnode {__version__} OK"

    def _port(self, universe: int) -> Port:
        receiver, outputs = self._node.receiver, self._node.outputs
        streams = receiver.sources.in_universe(universe)
        working = any(not outputs[index].faults() for index in self.binds.outputs[universe])
        return Port(
            receiver.artnet.first_universe + universe,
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
                rules.set_merge("htp" if command is Command.HTP else "ltp")
            case Command.CANCEL_MERGE:
                for universe in universes:
                    rules.cancel_merge(universe)

    def _readdress(self, request: Address, universes: list[int], sender: str, now: float) -> bool:
        """Moves the whole block so that the first port asked to change gets its new universe."""
        plan, rules = self._node.plan, self._node.receiver.artnet
        current, default = rules.first_universe, self._default()
        if not plan.settings.inputs.artnet.allow_readdress:
            return False
        asked = (
            request.universe(port, current + universe, default + universe) - universe
            for port, universe in enumerate(universes)
        )
        first = next((each for each in asked if each != current), current)
        if first == current or not self._readdressing.take(1, now):
            return False
        if not 0 <= first <= MAX_UNIVERSE - plan.universes[-1]:
            _log.warning("%s asked for Art-Net to start at universe %d, where the outputs do not fit.", sender, first)
            return False
        rules.readdress(first)
        self._moved = default, first
        _log.info("%s moved Art-Net to start at universe %d.", sender, first)
        return True
