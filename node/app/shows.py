"""The parts that play a node's own shows, put together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from node.app.state import State
from node.engine.engine import Engine
from node.settings.plan import Plan
from node.settings.show_model import Item, folded
from node.sources.network.presence import Presence
from node.sources.shows.audio import Audio
from node.sources.shows.clip import Clip, Pause
from node.sources.shows.director import Director
from node.sources.shows.holds import Holds
from node.sources.shows.library import Library
from node.sources.shows.mishaps import Mishaps
from node.sources.shows.multisync import MultiSync
from node.sources.shows.own_source import OwnSource
from node.sources.shows.player import Player
from node.sources.shows.programme import SceneItem
from node.sources.shows.recording import Recording
from node.sources.shows.wall_clock import WallClock
from outputs.findings import Finding


class Shows:
    def __init__(self, engine: Engine, plan: Plan, settings_path: Path, state: State) -> None:
        self._plan, self._settings_path, self._state = plan, settings_path, state
        self.library, self.clock = Library(self._folder(), plan), WallClock(state)
        self.player = Player(OwnSource(engine, plan), plan, self._open)
        self.holds = Holds(engine, plan)
        self.director = Director(self.player, plan, state, self.clock.now)
        self.audio = Audio(self.player, self.library, plan)
        self.multisync = MultiSync(self.director, self.player, self.library, plan)
        self.recording = Recording(engine, self.player.source, self.library, plan)
        self._mishaps = Mishaps()
        self.library.on_change, self.library.told = self._files_changed, self.player.findings

    def replan(self, plan: Plan, now: float) -> None:
        """After the engine's."""
        self._plan = plan
        self.holds.replan(plan, now)
        self.library.replan(self._folder(), plan)
        self.player.forget_skipped()
        for part in (self.director, self.audio, self.multisync, self.recording):
            part.replan(plan)
        self.player.replan(plan, now)

    @asynccontextmanager
    async def running(self, presence: Presence) -> AsyncIterator[None]:
        presence.subscribe("fpp", self.multisync.take)
        runs = {
            "MultiSync": lambda: self.multisync.run(presence),
            "Reading the shows folder": self.library.run,
            "The schedule": self.director.run,
            "The audio": self.audio.run,
        }
        tasks = [asyncio.create_task(self._mishaps.keep_running(*each)) for each in runs.items()]
        try:
            yield
        finally:
            self.holds.release_all()
            self.player.stop()
            for task in tasks:
                task.cancel()
            await asyncio.gather(self.recording.stop(), *tasks, return_exceptions=True)

    def findings(self, now: float) -> list[Finding]:
        parts = self.player, self.library, self.audio, self.multisync, self.recording, self._mishaps
        found = [finding for part in parts for finding in part.findings(now)]
        if self._plan.settings.schedule:
            found += (*self.clock.findings(), *self.director.schedule.findings(self.clock.now()))
        return found

    def _folder(self) -> Path:
        given = self._plan.settings.shows.folder
        return (self._settings_path.parent / given if given else self._state.path.parent / "shows").absolute()

    def _files_changed(self) -> None:
        self.player.forget_skipped()
        self.player.reopen()
        self.audio.review()
        self.director.review()

    async def _open(self, item: Item, position_s: float) -> Clip:
        if not item.play:
            return Pause(self._plan)
        if scene := item.scene if isinstance(item, SceneItem) else self._plan.scenes.get(folded(item.play)):
            from node.sources.shows.scene_clip import SceneClip

            return await asyncio.to_thread(SceneClip, scene, self._plan)
        from node.sources.shows.sequence_clip import open_sequence

        return await open_sequence(await asyncio.to_thread(self.library.sequence, item.play), self._plan, position_s)
