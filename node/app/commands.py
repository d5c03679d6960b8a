"""All that can be done to a running node, whoever asks. `by` names the asker in the log.

A command that is refused raises UserError, and has changed nothing. Who may ask is the service's concern.
"""

import asyncio
import logging
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from functools import cached_property, partial
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

from node.app.art_address import ArtAddress, Readdressing
from node.app.changes import Change
from node.app.clock import ClockCommands
from node.app.editor import Editor
from node.app.history import Save
from node.app.node import Node
from node.app.playback import PlaybackCommands
from node.app.recording import RecordingCommands
from node.app.scenes import SceneCommands
from node.app.show_files import FileCommands
from node.app.staff import StaffCommands
from node.app.trial import TrialCommands
from node.app.uploads import UploadEdit
from node.engine.test_pattern import NAMES
from node.settings.consequences import Consequences
from node.settings.document import restored, with_changes, with_document
from node.settings.encoding import Decoded
from node.settings.kinds import Between, Many, Switch, Text, Word
from node.settings.model import MAX_OUTPUTS
from node.settings.output_model import MAX_PROP_PIXELS, Name, Percent
from node.settings.plan import Plan
from node.settings.plan.sheet import overlaps
from node.settings.problems import BadSettings, KeyPath, Problem, unknown
from node.settings.table import Table, setting

if TYPE_CHECKING:
    from node.app.rdm.commands import RdmCommands

_log = logging.getLogger("pixelnode")
_NO_PIXELS = (
    "A DMX output gets no test pattern, as its slots may be pan, tilt or fog.",
    "Test its fixtures from a console.",
)


class Test(Table, frozen=True):
    pattern: Annotated[str, Word(NAMES)] = setting("What to show.")
    outputs: Annotated[tuple[Name, ...], Many(MAX_OUTPUTS)] = setting("Their names. Default: all.", ())
    seconds: Annotated[float, Between(0.1, 3600)] = setting("When it ends by itself.", 60)
    level: Percent = setting("In percent.", 50)
    strings: Annotated[tuple[Annotated[str, Text(127)], ...], Many(8 * MAX_OUTPUTS)] = setting(
        "In place of outputs: strings or props, named as in a scene. The pattern runs through them in turn.",
        (),
    )
    pixel: Annotated[int, Between(1, MAX_PROP_PIXELS)] | None = setting("walk: the pixel that it stands on.", None)


class Master(Table, frozen=True):
    level: Percent | None = setting("In percent, on top of the settings' or the console's dimmer.", None)
    blackout: Switch | None = setting("It also ends a test.", None)


class Commands:
    def __init__(self, node: Node, editor: Editor) -> None:
        self._node, self._editor, self._readdressing = node, editor, Readdressing(node, editor)
        self.playback, self.files = PlaybackCommands(node), FileCommands(node)
        self.scenes = SceneCommands(node, editor)
        self.trial = TrialCommands(node, editor)
        self.recording, self.clock = RecordingCommands(node), ClockCommands(node)
        self.staff = StaffCommands(node, self.playback, lambda by: self.set_master(Master(blackout=False), by))

    def refuse_if_locked(self) -> None:
        """Each command sees to that itself. This lets a service say so before it finds fault with a request."""
        self._node.refuse_if_locked()

    # The pixels

    def start_test(self, test: Test, by: str) -> None:
        self.refuse_if_locked()
        names = [output.name for output in self._node.plan.outputs]
        if problems := [Problem(("outputs",), *unknown(name, names)) for name in test.outputs if name not in names]:
            raise BadSettings("request", problems)
        pixels = {output.name for output in self._node.plan.outputs if not output.is_raw}
        if not pixels or not pixels.issuperset(test.outputs):
            raise BadSettings("request", [Problem(("outputs",), *_NO_PIXELS)])
        self._start_test(test)
        _log.info("Test pattern %s started by %s.", test.pattern, by)

    def stop_test(self) -> None:
        self._node.stop_test()

    def identify(self, on: bool) -> None:
        """Blinks every pixel, dimly, so that the node can be found in a rig. It stops by itself."""
        self.refuse_if_locked()
        is_on = self._node.test_pattern.pattern == "identify"
        if on and not is_on:
            self._blink(())
        elif is_on and not on:
            self.stop_test()

    def locate(self, on: bool) -> None:
        """Identify for someone with no code, which gives way to whatever an operator has set."""
        node = self._node
        if not node.state.locked and not (on and (not node.state.master or node.test_pattern.pattern)):
            self.identify(on)

    async def set_master(self, master: Master, by: str) -> None:
        """The lock refuses only a new level, and passes over one that comes with a blackout."""
        node, state, level, blackout = self._node, self._node.state, master.level, master.blackout
        if level not in (None, state.master_percent) and not blackout:
            self.refuse_if_locked()
        before = state.master_percent, state.blackout
        if level is not None and level != state.master_percent and not state.locked:
            state.master_percent = level
            state.save_at_rest()
        if blackout or (level == 0 and node.test_pattern.pattern == "identify"):
            self.stop_test()
        if is_switched := blackout not in (None, state.blackout):
            state.blackout = not state.blackout
            _log.info("Blackout %s by %s.", "set" if state.blackout else "lifted", by)
        if (state.master_percent, state.blackout) != before:
            node.controls.master = state.master
            node.outputs.retrim()
            node.outputs.set_blackout(state.blackout)
            node.publish(Change.MASTER)
        if is_switched:
            await state.save()

    async def set_lock(self, on: bool, by: str) -> None:
        self._node.state.locked = on
        if on:
            self.stop_test()
            self.scenes.end_preview()
        _log.info("Show lock %s by %s.", "set" if on else "lifted", by)
        self._node.publish(Change.LOCK)
        await self._node.state.save()

    # The settings. `if_match` is the ETag that a change was made against; "*" replaces even a file that was edited.

    async def check_settings(
        self, edit: Callable[[str], str], if_match: str | None = None, is_undo: bool = False
    ) -> tuple[Plan, Consequences, list[str]]:
        """Refuses what a save of the edited text would, says what it would do, and changes nothing."""
        return await self._editor.foresee(edit, if_match, is_undo)

    async def save_settings(self, document: dict[str, Any], by: str, if_match: str | None = None) -> None:
        await self._editor.change(partial(with_document, document=document), by, if_match)

    async def patch_settings(
        self, changes: Iterable[tuple[KeyPath, object]], by: str, if_match: str | None = None
    ) -> None:
        await self._editor.change(partial(with_changes, changes=changes), by, if_match)

    async def restore_settings(self, file: Decoded, by: str, if_match: str | None = None) -> None:
        await self._editor.change(partial(restored, sent=file.text), by, if_match, file.encoding)

    async def saves(self) -> list[Save]:
        return await self._editor.saves()

    async def settings_before(self, save_id: str) -> Decoded:
        return await asyncio.to_thread(self._editor.history.before, save_id)

    async def undo(self, save_id: str, by: str, if_match: str | None = None) -> None:
        """Goes back to before a save, and so before all later ones. That is a save like any other."""
        before = await self.settings_before(save_id)
        await self._editor.change(lambda _: before.text, f"Undo from {by}", if_match, before.encoding, is_undo=True)

    async def reload_settings(self) -> None:
        await self._editor.reload()

    def reload_settings_soon(self) -> None:
        """For an asker who waits for no answer. A refusal becomes a finding."""
        self._editor.reload_soon()

    # What comes with no code

    def set_upload_window(self, is_open: bool, by: str) -> None:
        if is_open:
            self.refuse_if_locked()
        self._node.uploads.set_window(is_open, monotonic())
        _log.info("The window for xLights' uploads was %s by %s.", "opened" if is_open else "closed", by)
        self._node.publish(Change.UPLOAD_WINDOW)

    def admit_upload(self, address: str) -> None:
        """`upload` does this too. It lets a service refuse before it takes in the document."""
        node = self._node
        node.uploads.admit(
            node.plan.settings.xlights.allow_upload, node.receiver.admission.allows(address), monotonic()
        )

    def noting_refused_upload(self, address: str) -> AbstractContextManager[None]:
        """Goes around a service's own steps before `upload`, so that their refusals are kept too."""
        return self._node.uploads.noting_refusal(address)

    async def upload(self, posted: object, address: str) -> None:
        """Makes settings of the document that xLights has sent."""
        node = self._node
        with self.noting_refused_upload(address):
            self.admit_upload(address)
            edit = UploadEdit(posted, lambda: node.plan, node.uploads)
            await self._editor.change(edit, f"xLights at {address}", with_code=False)
        node.uploads.note(address, True, edit.message, [*overlaps(node.plan), *edit.notes], monotonic())

    def art_address(self, asked: ArtAddress, address: str, now: float, then: Callable[[bool], object]) -> None:
        """Obeys a console, if it is allowed and the node is not locked. `then` is told whether universes have moved."""
        if self._node.state.locked or not self._node.receiver.admission.allows(address):
            then(False)
            return
        if asked.locate is not None:
            self.locate(asked.locate)
        self._readdressing.obey(asked, address, now, then)

    @cached_property
    def rdm(self) -> "RdmCommands":
        from node.app.rdm.commands import RdmCommands

        return RdmCommands(self._node, self._editor, self._blink)

    def _blink(self, outputs: tuple[str, ...]) -> None:
        self._start_test(Test(pattern="identify", outputs=outputs, seconds=60, level=25))

    def _start_test(self, test: Test) -> None:
        numbered = ((number, each) for number, each in enumerate(self._node.live_outputs, 1) if not each.plan.is_raw)
        wanted = () if test.strings else test.outputs
        chosen = {number: each for number, each in numbered if not wanted or each.plan.name in wanted}
        self._node.test_pattern.start(test.pattern, chosen, test.seconds, test.level, self._strings(test), test.pixel)
        self._node.publish(Change.TEST)

    def _strings(self, test: Test) -> list[tuple[str, int]]:
        """Each as its output's name, and its place there from 1."""
        if not test.strings:
            return []
        plan = self._node.plan
        names, found = plan.string_names, list[int]()
        for name in dict.fromkeys(test.strings):
            if not (numbers := [each for each in names.find(name) if not names.strings[each].is_raw]):
                cause, remedy = unknown(name, names.plain) if not names.find(name) else _NO_PIXELS
                raise BadSettings("request", [Problem(("strings",), cause, remedy)])
            found += numbers
        places = [(output.name, place + 1) for output in plan.outputs for place in range(len(output.strings))]
        return [places[each] for each in dict.fromkeys(found)]
