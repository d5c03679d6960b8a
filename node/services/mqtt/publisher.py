"""Publishes the node's state and its announcement: only what has changed, and at a bounded rate."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from contextlib import suppress
from time import monotonic

from node.app.app import App
from node.base.rates import Allowance
from node.services.mqtt import home_assistant, topics
from node.services.mqtt.link import Link, Setup

_PAUSE_S, _LOOK_S, _FIGURES_S = 0.2, 1.0, 5.0
_ANNOUNCEMENTS_AT_ONCE, _ANNOUNCEMENTS_PER_S = 5, 0.2


class Publisher:
    """`retain` publishes a retained message. An empty one takes the topic's last away."""

    def __init__(self, app: App, link: Link, setup: Setup, retain: Callable[[str, str], Awaitable[None]]) -> None:
        self._app, self._link, self._setup, self._retain = app, link, setup, retain
        self._published: dict[str, str] = {}

    async def run(self) -> None:
        """Until another setup is wanted."""
        link, figures_s = self._link, 0.0
        announcements = Allowance(_ANNOUNCEMENTS_AT_ONCE, _ANNOUNCEMENTS_PER_S)
        link.is_announced = False
        while link.setup() == self._setup:
            link.changed.clear()
            await self._publish(topics.states(self._app.snapshot()))
            if monotonic() >= figures_s:
                figures_s = monotonic() + _FIGURES_S
                await self._publish({**topics.figures(self._app.snapshot()), "availability": "online"})
            if not link.is_announced and announcements.take(1, monotonic()):
                link.is_announced = True
                await self._announce()
            await asyncio.sleep(_PAUSE_S)
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_S - _PAUSE_S):
                    await link.changed.wait()

    async def _publish(self, texts: dict[str, str]) -> None:
        for name, text in texts.items():
            if self._published.get(topic := f"{self._setup.prefix}/{name}") != text:
                self._published[topic] = text
                await self._retain(topic, text)

    async def _announce(self) -> None:
        """Also takes away what was announced before, in this run or an earlier one, and is no more."""
        setup, before = self._setup, await self._link.keep(lambda kept: kept)
        topic = setup.discovery_prefix and f"{setup.discovery_prefix}/device/pixelnode_{setup.id}/config"
        retained = (*self._published, *filter(None, [topic]))
        for old in before.retained:
            if old not in retained:
                await self._retain(old, "")
        entities: dict[str, str] = {}
        if topic:
            device = home_assistant.device(self._app.snapshot().plan, setup)
            entities = {key: each["platform"] for key, each in device["components"].items()}
            # Home Assistant removes an entity that has only its platform, and not one that is left out.
            gone = {key: {"platform": each} for key, each in before.entities.items() if key not in entities}
            if gone and topic in before.retained:
                await self._retain(topic, json.dumps(device | {"components": device["components"] | gone}))
            await self._retain(topic, json.dumps(device))
        await self._link.keep(lambda kept: kept.but(retained=retained, entities=entities))
