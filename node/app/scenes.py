"""The commands that show, hold, preview and capture scenes. A saved scene is played like a sequence."""

import asyncio
import logging
from collections.abc import Hashable

from node.app.editor import Editor
from node.app.node import Node
from node.base.errors import Refused
from node.settings.document import document_of, with_document
from node.settings.kinds import Switch
from node.settings.plan.captured import captured
from node.settings.problems import BadSettings, unknown
from node.settings.scene_model import SceneSettings
from node.settings.show_model import ShowName, folded
from node.settings.table import Table, setting
from node.sources.shows.programme import Programme, SceneItem

PREVIEW_S = 15.0  # so that a browser that has gone leaves no look behind
_PREVIEW = "preview"
_log = logging.getLogger("pixelnode")


class Capture(Table, frozen=True):
    name: ShowName = setting("The new scene's name.")
    replace: Switch = setting("Whether it may take the place of a scene of that name.", False)


class SceneCommands:
    def __init__(self, node: Node, editor: Editor) -> None:
        self._node, self._shows, self._editor = node, node.shows, editor
        self._preview_end: asyncio.TimerHandle | None = None

    async def show(self, scene: SceneSettings, by: str, fade_s: float | None = None) -> None:
        """Plays one that need not be in the settings. It is not logged, as a colour picker sends many."""
        await self._check(scene)
        item = SceneItem.model_construct(play=scene.name, scene=scene)
        await self._shows.director.take_over(Programme.of_one(item, "hand", False), fade_s)

    async def hold(self, key: Hashable, name: str, by: str) -> None:
        """Above every console, on its own strings only, until `key` releases it."""
        scenes = self._node.plan.scenes
        if not (scene := scenes.get(folded(name))):
            raise Refused("no_such_scene", *unknown(name, [each.name for each in scenes.values()]))
        await self._shows.holds.hold(key, scene)

    def release(self, key: Hashable) -> None:
        self._shows.holds.release(key)

    async def preview(self, scene: SceneSettings) -> None:
        """Above every console, for PREVIEW_S or until the next one."""
        self._node.refuse_if_locked()
        await self._check(scene)
        self._node.refuse_if_locked()
        if self._preview_end:
            self._preview_end.cancel()
        self._preview_end = asyncio.get_running_loop().call_later(PREVIEW_S, self.end_preview)
        await self._shows.holds.hold(_PREVIEW, scene, is_preview=True)

    def end_preview(self) -> None:
        self.release(_PREVIEW)

    async def capture(self, capture: Capture, by: str) -> None:
        """Keeps what is on now as a scene in the settings."""
        plan, levels = self._node.plan, bytes(self._node.engine.frames.levels)

        def edit(text: str) -> str:
            document = document_of(text)
            scenes = document.setdefault("scenes", [])
            names = [folded(each.name) for each in self._node.plan.settings.scenes]
            at = names.index(folded(capture.name)) if folded(capture.name) in names else len(names)
            if at < len(names) and not capture.replace:
                raise Refused("scene_exists", f"There is a scene {capture.name}.", "Give another name, or replace it.")
            kept = {key: value for old in scenes[at : at + 1] for key, value in old.items() if key == "fade_s"}
            others_bytes = len(text.encode()) - len(str(scenes[at : at + 1]))
            scenes[at : at + 1] = [captured(plan, levels, capture.name, others_bytes) | kept]
            return with_document(text, document)

        await self._editor.change(edit, by)
        _log.info("Scene %s was captured by %s.", capture.name, by)

    async def _check(self, scene: SceneSettings) -> None:
        from node.settings.plan.scenes import check_scene

        if problems := await asyncio.to_thread(check_scene, scene, self._node.plan):
            raise BadSettings("request", problems)
