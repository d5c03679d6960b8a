"""What a console's RDM may do to outputs. One that is refused raises UserError, and has changed nothing.

Asking for what is so already is never refused. Too many changes are slowed down, and none is lost.
"""

import asyncio
from collections.abc import Callable, Sequence
from time import monotonic

from node.app.editor import Editor
from node.app.node import Node
from node.app.rdm.devices import Changes, Device, devices_of, moves
from node.app.rdm.uids import uids_of
from node.base.errors import Refused
from node.base.rates import Allowance
from node.settings.plan import Plan

CHANGES_AT_ONCE, CHANGES_PER_S = 8, 2
BLINKS_AT_ONCE, BLINKS_PER_S = 32, 10
SAVES_AT_ONCE, SAVES_PER_S = 30, 1 / 60
_GATHER_S = 1.0  # the changes of this long share a save


class RdmCommands:
    """Give it one command at a time, for devices that `devices` has just listed."""

    def __init__(self, node: Node, editor: Editor, blink: Callable[[tuple[str, ...]], object]) -> None:
        self._node, self._editor, self._blink = node, editor, blink
        self._plan: Plan | None = None
        self._devices: dict[int, list[Device]] = {}
        self._changes = Allowance(CHANGES_AT_ONCE, CHANGES_PER_S)
        self._blinks = Allowance(BLINKS_AT_ONCE, BLINKS_PER_S)
        self._saves = Allowance(SAVES_AT_ONCE, SAVES_PER_S)
        self._unsaved_by: str | None = None
        self._saving: asyncio.Task[None] | None = None

    def devices(self, universe: int) -> list[Device]:
        if self._plan is not (plan := self._node.plan):
            self._plan, self._devices = plan, {}
            for each in devices_of(plan, uids_of(plan.outputs, self._node.state)):
                self._devices.setdefault(each.universe, []).append(each)
        return self._devices.get(universe, [])

    async def identify(self, devices: Sequence[Device], on: bool, sender: str) -> None:
        """Like ArtAddress's Locate, it comes with no code, and gives way to whatever an operator has set."""
        node, names = self._node, {each.output.name for each in devices}
        if all((name in self._blinking) == on for name in names):
            return
        self._admit(sender)
        await _turn(self._blinks)
        node.refuse_if_locked()
        if on and not node.state.master:
            raise Refused("dark", "The node is blacked out, or its master is at 0.", "Lift that in its web UI first.")
        if node.test_pattern.pattern not in (None, "identify"):
            raise Refused("testing", "A test pattern is on.", "Stop it in the web UI first.")
        if chosen := self._blinking | names if on else self._blinking - names:
            self._blink(tuple(chosen))
        else:
            node.stop_test()

    async def set_label(self, devices: Sequence[Device], label: str, sender: str) -> None:
        """The output's name stays, as scenes and other programs know it by that."""
        changes: Changes = [
            ((*each.output.path, "rdm_label"), None if label == each.output.name else label)
            for each in devices
            if label != each.label
        ]
        await self._change(changes, sender)

    async def set_address(self, devices: Sequence[Device], address: int, sender: str) -> None:
        await self._change(moves(self._node.plan, {each.index: address - each.address for each in devices}), sender)

    async def close(self) -> None:
        if self._saving and self._unsaved_by:  # it is still waiting
            self._saving.cancel()
            await self._save()
        elif self._saving:
            await self._saving

    @property
    def _blinking(self) -> set[str]:
        test = self._node.test_pattern
        return {each.plan.name for each in test.outputs} if test.pattern == "identify" else set()

    def _admit(self, sender: str) -> None:
        if not self._node.receiver.admission.allows(sender):
            raise Refused("not_allowed", "It is not an allowed sender.", "Add it to inputs.allowed_senders.")
        self._node.refuse_if_locked()

    async def _change(self, changes: Changes, sender: str) -> None:
        node, plan = self._node, self._node.plan
        if not changes:
            return
        self._admit(sender)
        if not plan.settings.inputs.artnet.allow_readdress:
            remedy = "To let them, set inputs.artnet.allow_readdress = true."
            raise Refused("not_allowed", "Consoles may not change the node's settings.", remedy)
        await _turn(self._changes)
        blinking = self._blinking
        await self._editor.apply_unsaved(changes, plan)
        if blinking and node.state.master and not node.state.locked:  # new settings end every test
            self._blink(tuple(blinking))
        if not self._unsaved_by:
            self._saving = asyncio.create_task(self._save_soon())
        self._unsaved_by = f"RDM from {sender}"

    async def _save_soon(self) -> None:
        await asyncio.sleep(_GATHER_S)
        await _turn(self._saves)
        await self._save()

    async def _save(self) -> None:
        by, self._unsaved_by = self._unsaved_by, None
        if by:
            await self._editor.save_applied(by)


async def _turn(allowance: Allowance) -> None:
    while not allowance.take(1, monotonic()):
        await asyncio.sleep(1 / allowance.per_s)
