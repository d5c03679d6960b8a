"""Changes a running node's settings: check, save, then apply, so that a bad change leaves file and node alone."""

import asyncio
import logging
import socket
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from node.app.history import History, Save
from node.app.node import Node
from node.base.errors import Refused, UserError
from node.base.interfaces import interfaces
from node.base.sockets import bound
from node.base.wording import TITLES
from node.settings import file, store
from node.settings.consequences import Consequences, consequences
from node.settings.differences import differences
from node.settings.document import with_changes
from node.settings.encoding import Decoded
from node.settings.plan import Plan, compile_text
from node.settings.problems import BadSettings, KeyPath, Problem
from node.settings.remote import remote_problems
from node.settings.show_model import folded
from node.sources.shows.catalogue import named_sequences, some_of
from outputs.findings import Finding

_log = logging.getLogger("pixelnode")


class Editor:
    def __init__(self, node: Node, apply: Callable[[Plan], object]) -> None:
        self._node, self._run, self._path = node, apply, node.path
        self._stored = node.saved.text  # what the file has, which lacks a console's change that could not be saved
        self.history, self._recorded = History(node.state.path.parent, node.path), node.saved
        self._turn = asyncio.Lock()
        self._tasks: set[asyncio.Task[None]] = set()
        self._refusals: list[Finding] = []

    @property
    def findings(self) -> list[Finding]:
        return [*self._refusals, *self._node.saved.findings(self._path)]

    async def check(self, edit: Callable[[str], str], is_undo: bool = False) -> tuple[str, Plan]:
        """The edited text and its plan, as from the network. The paths of an undo have been this node's own."""

        def prepare() -> tuple[str, Plan]:
            text = edit(self._node.saved.text)
            if any("\ud800" <= each <= "\udfff" for each in set(text)):
                raise BadSettings("settings", [Problem((), "They hold half a Unicode character.", "Remove it.")])
            return text, compile_text(text, running=self._node.plan)

        text, plan = await asyncio.to_thread(prepare)
        problems = [
            *(() if is_undo else remote_problems(plan, self._node.plan)),
            *_still_in_use(plan, self._node.plan),
            *self._port_problems(plan),
        ]
        interface = plan.settings.node.interface
        if interface != self._node.plan.settings.node.interface and not interfaces(interface):
            remedy = f"Choose from {', '.join(each.name for each in interfaces())}."
            problems.append(
                Problem(("node", "interface"), "The node has no such interface, and would be cut off.", remedy)
            )
        if problems:
            raise BadSettings("settings", problems)
        return text, plan

    async def foresee(
        self, edit: Callable[[str], str], if_match: str | None, is_undo: bool = False
    ) -> tuple[Plan, Consequences, list[str]]:
        """As `check`, with what the change would do, and what it changes in a few lines."""
        self._refuse_if_stale(if_match)
        running, before = self._node.plan, self._node.saved.text
        text, plan = await self.check(edit, is_undo)
        return await asyncio.to_thread(lambda: (plan, consequences(running, plan, text), differences(before, text)))

    async def change(
        self,
        edit: Callable[[str], str],
        by: str,
        if_match: str | None = None,
        encoding: str | None = None,
        *,
        with_code: bool = True,
        is_undo: bool = False,
    ) -> None:
        """`if_match` is the ETag that the change was made against; "*" replaces even a file that was edited.

        A whole new file brings its own `encoding`.
        """
        async with self._turn:
            self._node.refuse_if_locked()
            self._refuse_if_stale(if_match)
            text, plan = await self.check(edit, is_undo)
            encoding = encoding or self._node.saved.encoding
            if Decoded(text, encoding) == self._node.saved and text == self._stored and if_match != "*":
                return
            await self._record("RDM", with_code=False)  # whose changes run for a moment before they are saved
            edited = await asyncio.to_thread(self._edited_file) if if_match == "*" else None
            await asyncio.to_thread(store.save, self._path, text, None if if_match == "*" else self._stored, encoding)
            if edited:
                await self._record("an edit of the file", with_code=True, now=edited)
            self._stored = text
            self._apply(Decoded(text, encoding), plan, f"Settings changed by {by}.")
            await self._record(by, with_code)

    async def reload(self) -> None:
        async with self._turn:
            self._node.refuse_if_locked()
            saved = await asyncio.to_thread(file.read, self._path)
            plan = await asyncio.to_thread(compile_text, saved.text, str(self._path), self._node.plan)
            if problems := list(self._port_problems(plan)):
                raise BadSettings(str(self._path), problems)
            self._stored = saved.text
            self._apply(saved, plan, f"Settings read again from {self._path}.")
            await self._record("an edit of the file", with_code=True)

    def reload_soon(self) -> None:
        """For SIGHUP, which has no one to answer to but the log and the findings."""

        async def reload() -> None:
            try:
                await self.reload()
            except UserError as error:
                message = f"The file was not read again, and the node runs on as it was. {error}"
                self._refusals = [Finding("reload_refused", message, "Then reload it.")]

        self._later(asyncio.create_task(reload()))

    def remember(self, changes: Iterable[tuple[KeyPath, object]], by: str, then: Callable[[], object]) -> None:
        """Applies what a console has set through its protocol, also if the file cannot take it."""

        async def save() -> None:
            async with self._turn:
                try:
                    text, plan = await self.check(lambda text: with_changes(text, changes))
                    self._apply(Decoded(text, self._node.saved.encoding), plan, f"Settings changed by {by}.")
                    then()
                    await asyncio.to_thread(store.save, self._path, text, self._stored, self._node.saved.encoding)
                    self._stored = text
                except UserError as error:
                    self._note_unsaved(by, error)
                await self._record(by, with_code=False)

        self._later(asyncio.create_task(save()))

    async def apply_unsaved(self, changes: Iterable[tuple[KeyPath, object]], to: Plan) -> None:
        """For changes that come too fast for the disk and the log: `save_applied` tells both of them later."""
        async with self._turn:
            if self._node.plan is not to:
                raise Refused("stale", "Someone else changed the settings at the same moment.", "Try again.")
            text, plan = await self.check(lambda text: with_changes(text, changes))
            self._node.refuse_if_locked()
            self._node.saved = Decoded(text, self._node.saved.encoding)
            self._run(plan)

    async def save_applied(self, by: str) -> None:
        async with self._turn:
            _log.info("Settings changed by %s.", by)
            if (saved := self._node.saved).text != self._stored:
                try:
                    await asyncio.to_thread(store.save, self._path, saved.text, self._stored, saved.encoding)
                    self._stored, self._refusals = saved.text, []
                except UserError as error:
                    self._note_unsaved(by, error)
            await self._record(by, with_code=False)

    def _refuse_if_stale(self, if_match: str | None) -> None:
        etag = store.etag(self._node.saved.text)
        if if_match not in (None, "*", etag, etag.strip('"')):
            remedy = "Load them again, then make your change again."
            raise Refused("stale", "Someone else has changed the settings since you loaded them.", remedy)

    async def saves(self) -> list[Save]:
        async with self._turn:  # or a change that already runs might be missing
            return await asyncio.to_thread(self.history.saves)

    def _edited_file(self) -> Decoded | None:
        """What someone has written into the file, if the node has not read it and could run it."""
        with suppress(UserError):
            if (found := file.read(self._path)).text != self._stored:
                compile_text(found.text, running=self._node.plan)
                return found
        return None

    async def _record(self, by: str, with_code: bool, now: Decoded | None = None) -> None:
        """Keeps the way back from all that has changed since the last call."""
        before, self._recorded = self._recorded, now or self._node.saved
        if before.text != self._recorded.text:
            await asyncio.to_thread(self.history.add, before, self._recorded, by, with_code)

    def _note_unsaved(self, by: str, error: UserError) -> None:
        cause = str(error).replace(" Nothing has changed.", "")
        self._refusals = [Finding("not_saved", f"A change by {by} lasts only until a restart.", cause)]

    def _later(self, task: asyncio.Task[None]) -> None:
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def _apply(self, saved: Decoded, plan: Plan, event: str) -> None:
        self._node.saved, self._refusals = saved, []
        self._run(plan)
        _log.info("%s", event)

    def _port_problems(self, plan: Plan) -> Iterator[Problem]:
        """Tries each port that the node does not have yet."""
        old, new = self._node.plan.settings, plan.settings
        wanted: list[tuple[KeyPath, socket.SocketKind, int, str]] = []
        if new.web.port != old.web.port:
            wanted.append((("web", "port"), socket.SOCK_STREAM, new.web.port, "the web server"))
        for protocol, title in TITLES.items():
            before, after = getattr(old.inputs, protocol), getattr(new.inputs, protocol)
            if after.enabled and (before.enabled, before.port) != (True, after.port):
                wanted.append((("inputs", protocol, "port"), socket.SOCK_DGRAM, after.port, title))
        for path, kind, port, purpose in wanted:
            try:
                bound(kind, port, new.node.interface if interfaces(new.node.interface) else "lo", purpose).close()
            except UserError as error:
                yield Problem(path, str(error), "Nothing has changed.")


def _still_in_use(plan: Plan, running: Plan) -> Iterator[Problem]:
    """A scene or a playlist that is deleted while something names it would pass for a sequence that is missing."""
    users = defaultdict[str, list[str]](list)
    for name, user in dict.fromkeys(named_sequences(plan.settings)):
        users[folded(name)].append(user)
    for key, kind in (("scenes", "Scene"), ("playlists", "Playlist")):
        for each in getattr(running.settings, key):
            if named_in := users.get(folded(each.name)):
                yield Problem((key,), f"{kind} {each.name} is used by {some_of(named_in)}.", "Change that first.")
