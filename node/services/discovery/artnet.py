"""The node as Art-Net consoles see it: its universes under bind indexes, and what ArtAddress asks of it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from itertools import groupby

from node.app.app import App
from node.app.art_address import ArtAddress
from node.app.snapshot import Snapshot
from node.base.product import VERSION
from node.services.discovery.identity import Identity
from node.settings.plan import Plan
from protocols.artnet_discovery import MAX_BIND_INDEX, MAX_PORTS, Address, Command, Poll, PollReply, Port, build_reply

_FIRMWARE = int.from_bytes(map(int, VERSION.split(".")[:2]))
_LOCATES: dict[Command | None, bool] = {Command.LOCATE: True, Command.END_LOCATE: False}
_MERGES: dict[Command | None, str] = {Command.HTP: "htp", Command.LTP: "ltp"}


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
    def __init__(self, app: App) -> None:
        self._app = app
        self._binds: Binds | None = None
        self._replies = 0

    @property
    def binds(self) -> Binds:
        plan = self._app.snapshot().plan
        if not self._binds or self._binds.plan is not plan:
            self._binds = Binds(plan)
        return self._binds

    def handle(self, request: Poll | Address, sender: str, now: float, answer: Callable[[range], object]) -> None:
        """Obeys a request, and then calls `answer` with the bind indexes whose replies it earns."""
        if isinstance(request, Poll):
            answer(self.binds.holding(request.targets))
        elif (bind_index := request.bind_index) <= len(self.binds.groups):

            def done(has_moved: bool) -> None:
                answer(self.binds.holding(None) if has_moved else range(bind_index, bind_index + 1))

            self._app.commands.art_address(self._asked(request), sender, now, done)

    def reply(self, bind_index: int, identity: Identity) -> bytes:
        """Empty if that bind index has gone since it was asked for."""
        snapshot, binds = self._app.snapshot(), self.binds
        if bind_index > len(binds.groups):
            return b""
        universes = binds.groups[bind_index - 1]
        indexes = sorted({index for universe in universes for index in binds.outputs[universe]})
        outputs = [snapshot.plan.outputs[index] for index in indexes]
        self._replies = (self._replies + 1) % 10_000
        reply = PollReply(
            address=identity.address.ip,
            mac=identity.mac,
            short_name=snapshot.plan.name,  # the same in every reply, or xLights lists a controller for each
            long_name=snapshot.plan.name,
            report=f"#0001 [{self._replies:04}] {self._health(snapshot, indexes)}",
            bind_index=bind_index,
            ports=[self._port(snapshot, universe) for universe in universes],
            firmware=_FIRMWARE,
            locating=snapshot.identifying,
            readdressed=snapshot.artnet_moved_by != 0,
            dark_on_loss=bool(outputs) and all(output.settings.on_loss != "hold" for output in outputs),
            refresh_hz=int(min((output.max_fps for output in outputs), default=0)),
            rdm=snapshot.plan.settings.inputs.artnet.rdm,
        )
        return build_reply(reply)

    def _asked(self, request: Address) -> ArtAddress:
        """All universes move together, so that the first port asked to change gets its new one."""
        universes, moved_by = self.binds.groups[request.bind_index - 1], self._app.snapshot().artnet_moved_by
        shifts = (request.universe(port, each, each - moved_by) - each for port, each in enumerate(universes))
        return ArtAddress(
            locate=_LOCATES.get(request.command),
            merge=_MERGES.get(request.command),
            cancel_merge=universes if request.command is Command.CANCEL_MERGE else (),
            shift=next(filter(None, shifts), 0),
        )

    def _health(self, snapshot: Snapshot, outputs: list[int]) -> str:
        if faulty := [snapshot.plan.outputs[index].name for index in outputs if snapshot.outputs[index].faults]:
            return f"Fault on output {faulty[0]}"
        if unlisted := self.binds.unlisted:
            return f"{unlisted} more universes work but are not listed"
        return f"pixelnode {VERSION} OK"

    def _port(self, snapshot: Snapshot, universe: int) -> Port:
        streams = snapshot.in_universe(snapshot.plan.space.numbered["artnet"][universe])
        working = any(not snapshot.outputs[index].faults for index in self.binds.outputs[universe])
        return Port(
            universe,
            outputting=working and bool(streams),
            merging=any(stream.merging and stream.source.protocol == "artnet" for stream in streams),
            ltp=snapshot.artnet_merge == "ltp",
            rdm=snapshot.plan.settings.inputs.artnet.rdm
            and any(not snapshot.plan.outputs[index].is_raw for index in self.binds.outputs[universe]),
        )
