"""Keeps the node connected to the broker that its settings name. No failure here stops the node."""

import asyncio
import logging
import os
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, suppress
from importlib import import_module
from pathlib import Path

from node.app.app import App
from node.app.changes import Change
from node.app.snapshot import Snapshot
from node.base.answer import Answer
from node.base.errors import Refused
from node.services.mqtt.kept import PASSWORD_VARIABLE, Kept
from node.services.mqtt.link import Link, Setup, end
from outputs.findings import Fault, Finding

_RETRY_S = 2.0
_log = logging.getLogger("pixelnode")


class MqttStatus(Answer, frozen=True, defer_build=True):
    enabled: bool  # mqtt.host is set
    connected: bool
    id: str | None
    topic_prefix: str | None
    password_set: bool  # for the broker that the settings name
    findings: list[Finding]


class Mqtt:
    def __init__(self, app: App, state_folder: Path) -> None:
        self._app, self._folder = app, state_folder
        self._kept: Kept | None = None
        self._turn, self._stale = asyncio.Lock(), asyncio.Event()
        self._link = Link(self._setup, self._keep)
        self._unsaved: Finding | None = None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._app.subscribe(self._follow, Change.SETTINGS)
        self._app.subscribe(self._link.changed.set, Change.MASTER, Change.PLAYBACK)
        self._app.add_findings(lambda snapshot: list(self._findings(snapshot)))
        task = asyncio.create_task(self._keep_connected())
        try:
            yield
        finally:
            await end([task], again_s=1)

    def status(self) -> MqttStatus:
        snapshot, setup = self._app.snapshot(), self._setup()
        return MqttStatus(
            enabled=bool(snapshot.plan.settings.mqtt.host),
            connected=self._link.is_connected,
            id=setup.id if setup else None,
            topic_prefix=setup.prefix if setup else None,
            password_set=bool(setup and setup.password),
            findings=list(self._findings(snapshot)),
        )

    async def set_password(self, password: str | None, by: str) -> None:
        """For the broker that the settings name now, and no other. None removes it."""
        self._app.commands.refuse_if_locked()
        broker = self._app.snapshot().plan.settings.mqtt.broker
        if password and not broker:
            raise Refused("no_broker", "A password is kept for one broker, and none is set.", "Set mqtt.host first.")
        await self._keep(lambda kept: kept.but(password=password, password_for=broker if password else None))
        _log.info("The MQTT password was %s by %s.", "set" if password else "removed", by)
        self._follow()

    def _follow(self) -> None:
        self._stale.set()
        self._link.announce()

    def _setup(self) -> Setup | None:
        snapshot, kept = self._app.snapshot(), self._kept
        settings = snapshot.plan.settings.mqtt
        if not (kept and (broker := settings.broker)):
            return None
        return Setup(
            id=kept.id,
            broker=broker,
            username=settings.username,
            password=kept.password if kept.password_for == broker else None,
            ca_file=snapshot.settings_path.parent / settings.ca_file if settings.ca_file else None,
            prefix=settings.topic_prefix or f"pixelnode/{kept.id}",
            discovery_prefix=settings.discovery_prefix if settings.discovery else None,
        )

    async def _keep_connected(self) -> None:
        while True:
            self._stale.clear()
            if self._app.snapshot().plan.settings.mqtt.host:
                await self._connect()
            if not self._app.snapshot().plan.settings.mqtt.host:
                self._link.fault = None
                await self._stale.wait()
            elif self._link.fault:
                with suppress(TimeoutError):
                    async with asyncio.timeout(_RETRY_S):
                        await self._stale.wait()

    async def _connect(self) -> None:
        """Until the connection fails, or the settings ask for another."""
        try:
            await asyncio.to_thread(import_module, "node.services.mqtt.session")  # many frames, on a small board
            from node.services.mqtt.session import run_session

            await self._keep(lambda kept: kept)
            if setup := self._setup():
                await run_session(self._app, self._link, setup)
        except Fault as fault:
            self._link.fault = fault.finding
        except Exception as error:
            message = f"MQTT has failed with {type(error).__name__}. Pixels are not affected."
            self._link.fault = Finding("mqtt_failed", message, "The node keeps trying. Please report it.")

    async def _keep(self, change: Callable[[Kept], Kept]) -> Kept:
        """Writes only what differs."""
        async with self._turn:
            snapshot = self._app.snapshot()
            settings, path = snapshot.plan.settings, ascii(str(snapshot.settings_path.absolute()))[1:-1]
            before = self._kept or await asyncio.to_thread(Kept.read, self._folder, path, settings.web.port)
            kept = (before or Kept.new()).but(settings_path=path, web_port=settings.web.port)
            if broker := settings.mqtt.broker:
                variable = os.environb.get(PASSWORD_VARIABLE.encode(), b"").decode(errors="replace")
                kept = kept.with_variable(variable.rstrip("\r\n"), broker)
            self._kept = kept = change(kept)
            if kept != before or self._unsaved:
                try:
                    await asyncio.to_thread(kept.write, self._folder)
                    self._unsaved = None
                except OSError as error:
                    message = (
                        f"Cannot write in {self._folder}: {error.strerror}. The MQTT password lasts only until a "
                        "restart, after which Home Assistant may see a new device."
                    )
                    remedy = "Name a folder that the node may write with --state."
                    self._unsaved = Finding("mqtt_not_saved", message, remedy)
            return kept

    def _findings(self, snapshot: Snapshot) -> Iterator[Finding]:
        settings, kept = snapshot.plan.settings.mqtt, self._kept
        if not (broker := settings.broker):
            return
        if kept and kept.password and kept.password_for != broker and not self._link.is_connected:
            message = f"The MQTT password was set for {kept.password_for}, so it is not sent to {broker}."
            yield Finding("mqtt_password_withheld", message, "If this broker needs a password, set it again.")
        if settings.ca_file and not settings.tls:
            message = "mqtt.ca_file is set, but the connection to the broker is not encrypted."
            yield Finding("mqtt_not_encrypted", message, "Set mqtt.tls = true, or remove mqtt.ca_file.")
        yield from filter(None, (self._link.fault, self._unsaved))
        yield from self._link.notices(snapshot.now)
