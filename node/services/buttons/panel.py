"""Keeps a task for each button of the settings. With no button, nothing else here is imported."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

from node.app.app import App
from node.app.changes import Change
from node.base.upkeep import Upkeep
from node.settings.button_model import ButtonSettings
from node.settings.plan.choices import header_pins_in_use
from outputs.findings import Finding


class Panel:
    def __init__(self, app: App) -> None:
        self._app = app
        self._tasks: dict[ButtonSettings, asyncio.Task[None]] = {}
        self._findings: dict[ButtonSettings, Finding] = {}
        self._in_use: dict[int, str] = {}

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        upkeep = Upkeep(self._follow_settings)
        self._app.subscribe(upkeep.wake, Change.SETTINGS)
        self._app.add_findings(lambda _: self._findings.values())
        try:
            async with upkeep.kept():
                yield
        finally:
            await self._stop(keep=[])

    async def _follow_settings(self) -> bool:
        """A button that has not changed keeps its pin and what it holds, unless an output may now need that pin."""
        plan = self._app.snapshot().plan
        wanted = plan.settings.buttons
        in_use = header_pins_in_use(plan) if wanted else {}
        changed, self._in_use = in_use.keys() ^ self._in_use.keys(), in_use
        await self._stop(keep=[each for each in wanted if each.gpio not in changed])
        for settings in wanted:
            if settings not in self._tasks:
                module = await asyncio.to_thread(import_module, "node.services.buttons.button")
                self._tasks[settings] = asyncio.create_task(module.Button(self._app, settings, self._findings).run())
        return True

    async def _stop(self, keep: list[ButtonSettings]) -> None:
        if gone := [self._tasks.pop(each) for each in self._tasks.keys() - keep]:
            for task in gone:
                task.cancel()
            await asyncio.wait(gone)
