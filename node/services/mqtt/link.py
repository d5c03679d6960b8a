"""What the service shares with each of its connections. It needs no MQTT library."""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from node.base.rates import Allowance
from node.services.mqtt.kept import Kept
from node.settings.mqtt_model import Broker
from outputs.findings import Finding

NOTICE_S = 30.0


@dataclass(frozen=True)
class Setup:
    """If any of it changes, the node connects anew."""

    id: str
    broker: Broker
    username: str | None
    password: str | None = field(repr=False)
    ca_file: Path | None
    prefix: str
    discovery_prefix: str | None


async def end(tasks: Collection[asyncio.Task[Any]], again_s: float) -> None:
    """Cancels until it works: aiomqtt uses wait_for, which in Python 3.11 drops a cancel that comes with its answer."""
    while running := [task for task in tasks if not task.done()]:
        for task in running:
            task.cancel()
        await asyncio.wait(running, timeout=again_s)
    await asyncio.gather(*tasks, return_exceptions=True)


class Link:
    def __init__(self, setup: Callable[[], Setup | None], keep: Callable[[Callable[[Kept], Kept]], Awaitable[Kept]]):
        self.setup, self.keep = setup, keep
        self.changed = asyncio.Event()  # there may be something to publish
        self.is_announced = self.is_connected = False
        self.fault: Finding | None = None
        self.log_lines = Allowance(5, 1 / 600)  # for connections that come and go
        self._notices: dict[str, tuple[Finding, float]] = {}

    def announce(self) -> None:
        self.is_announced = False
        self.changed.set()

    def notice(self, finding: Finding, now: float) -> None:
        """Of something that is over at once. The latest of each kind stands for NOTICE_S."""
        self._notices[finding.code] = finding, now + NOTICE_S

    def notices(self, now: float) -> list[Finding]:
        return [finding for finding, until_s in self._notices.values() if now < until_s]
