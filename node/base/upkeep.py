"""Keeps sockets open through changes of settings and interfaces."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress

from node.base.errors import UserError
from outputs.findings import Finding

_RETRY_S = 2.0


class Upkeep:
    """Calls `listen` after each `wake`, and every 2 s for as long as it fails or returns False."""

    def __init__(self, listen: Callable[[], Awaitable[bool]]) -> None:
        self._listen, self._stale = listen, asyncio.Event()
        self.findings: list[Finding] = []

    def wake(self) -> None:
        self._stale.set()

    @asynccontextmanager
    async def kept(self) -> AsyncIterator[None]:
        """A failure at the start is raised, and a later one is a finding."""
        keeping = asyncio.create_task(self._keep(await self._listen()))
        try:
            yield
        finally:
            keeping.cancel()

    async def _keep(self, is_done: bool) -> None:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(None if is_done else _RETRY_S):
                    await self._stale.wait()
            self._stale.clear()
            try:
                is_done, self.findings = await self._listen(), []
            except UserError as error:
                is_done, self.findings = False, [Finding("cannot_listen", str(error), "The node keeps trying.")]
