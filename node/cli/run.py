"""`pixelnode run`."""

import argparse
import asyncio
import gc
import logging
import os
import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path

import uvloop

from node.app.app import App
from node.app.snapshot import Snapshot
from node.app.state import CODE_VARIABLE, KEPT_FILE, State, default_folder, shared_code
from node.base.errors import Refused, UserError
from node.base.wording import TITLES, printable
from node.cli.stderr import Stderr
from node.cli.text import overrides
from node.services.announcing.beacon import Beacon
from node.services.announcing.neighbours import Neighbours
from node.services.announcing.recent import Fleet
from node.services.buttons.panel import Panel
from node.services.discovery.responder import Discovery
from node.services.mqtt.service import Mqtt
from node.services.watchdog import watched
from node.services.web.claiming import WINDOW_S
from node.services.web.server import WebServer
from node.settings import file, store
from node.settings.encoding import Decoded
from node.settings.plan import Plan, compile_text
from node.settings.plan.advice import readings

_CLEAR_LINE = "\r\x1b[K"
_log = logging.getLogger("pixelnode")


def configure(parser: argparse.ArgumentParser) -> None:
    about = f"the settings file (default: {KEPT_FILE} in the state folder, at first one virtual output)"
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help=about)
    about = "if FILE does not exist, write it first: a copy of TEMPLATE, or the default settings"
    parser.add_argument("--create", nargs="?", type=Path, const=True, metavar="TEMPLATE", help=about)
    about = "where the node keeps what outlasts a restart (default: ~/.local/state/pixelnode)"
    parser.add_argument("--state", type=Path, metavar="FOLDER", help=about)


def run(arguments: argparse.Namespace) -> int:
    folder = arguments.state or default_folder()
    path = arguments.file or folder.absolute() / KEPT_FILE
    makes_settings = not os.path.lexists(path)
    if arguments.create:
        _create(arguments.file, None if arguments.create is True else arguments.create)
    saved = file.read(path) if arguments.file else _kept(path)
    plan = compile_text(saved.text, str(path))
    with Stderr() as stderr:
        layout = f"{_CLEAR_LINE}%(message)s" if stderr.is_terminal else "%(asctime)s %(levelname)s %(message)s"
        logging.basicConfig(format=layout, datefmt="%Y-%m-%d %H:%M:%S", stream=stderr)
        _log.setLevel(logging.INFO)
        state = State(folder)
        if makes_settings:
            state.offer_claim()
        uvloop.run(_run(plan, saved, path, state, stderr))
    return 0


def _kept(path: Path) -> Decoded:
    """The settings in the state folder. One that cannot be written refuses changes, and does not stop the node."""
    with suppress(OSError, Refused):
        path.parent.mkdir(parents=True, exist_ok=True)
        _create(path, None)
    return file.read(path) if os.path.lexists(path) else Decoded(file.DEFAULT)


def _create(path: Path | None, template: Path | None) -> None:
    if not path:
        raise UserError("--create needs a file to write. Name it first, as in: pixelnode run node.toml --create")
    if not os.path.lexists(path):
        saved = file.read(template) if template else Decoded(file.DEFAULT)
        compile_text(saved.text, str(template))  # a bad copy would outlast the template's repair
        store.save(path, saved.text, None, saved.encoding)


async def _run(plan: Plan, saved: Decoded, path: Path, state: State, stderr: Stderr) -> None:
    stop, loop, app = asyncio.Event(), asyncio.get_running_loop(), App(plan, saved, path, state)
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, stop.set)
    # A closed terminal sends SIGHUP too, and the show goes on without it.
    loop.add_signal_handler(signal.SIGHUP, lambda: None if stderr.has_hung_up else app.commands.reload_settings_soon())
    beacon = Beacon(app)
    fleet = Fleet(beacon)
    app.set_other_readers(Neighbours(fleet))
    mqtt = Mqtt(app, state.path.parent)
    web = WebServer(app, state, fleet, mqtt)
    # The web's port first: unlike a UDP port it cannot be shared, so a second node ends there.
    async with (
        app.running(web.running(), Discovery(app).running(), beacon.running()),
        mqtt.running(),
        Panel(app).running(),
        watched(app, lambda: _where(app.snapshot(), state)),
    ):
        await state.note_shared_code()
        _greet(app.snapshot())
        sys.setswitchinterval(0.001)  # a thread that compiles new settings holds up each batch of packets this long
        gc.freeze()  # or a collection would go through every module, in mid-show
        _tell_code(state, stderr)
        if state.is_unclaimed and not state.findings:
            _log.info("To claim this node, open the web UI from its network within %d minutes.", WINDOW_S // 60)
        line = asyncio.create_task(_keep_status_line(app, stderr)) if stderr.is_terminal else None
        await stop.wait()
        if line:
            line.cancel()
    _log.info("Stopped.")


def _tell_code(state: State, stderr: Stderr) -> None:
    """Not through the logger, whose events anyone may read. More people may read the journal than the state, too."""
    is_stored = not state.findings
    is_shown = stderr.is_terminal or (state.is_new and not (stderr.is_journal and is_stored))
    told = state.access_code if is_shown else f"in {state.path}: `pixelnode code` shows it."
    told = f"in {CODE_VARIABLE}" if shared_code() else told
    stderr.write(f"{_CLEAR_LINE * stderr.is_terminal}The web UI's access code is {told}\n")


def _addresses(snapshot: Snapshot) -> list[str]:
    own = [address.ip for interface in snapshot.interfaces for address in interface.addresses]
    return [str(ip) for ip in own if not ip.is_loopback] or ["127.0.0.1" if own else "NODE"]


def _where(snapshot: Snapshot, state: State) -> str:
    port = f":{snapshot.plan.settings.web.port}".removesuffix(":80")
    places = " or ".join(f"http://{each}{port}/" for each in _addresses(snapshot))
    if state.is_unclaimed:
        return f"To claim it, open {places} on a phone or laptop, within {WINDOW_S // 60} minutes of its start."
    return f"Its web UI is at {places}"


def _greet(snapshot: Snapshot) -> None:
    plan, addresses = snapshot.plan, _addresses(snapshot)
    lines = [f"pixelnode {plan.name} is running. Point your console at {' or '.join(addresses)}:"]
    lines += [f"{each.title:8} {each.text}" for each in readings(plan)]
    lines.append(f"Web UI   http://{addresses[0]}:{plan.settings.web.port}/")
    path = snapshot.settings_path
    lines.append(f"Settings {path}{'' if os.path.lexists(path) else ' cannot be written: name a folder with --state'}")
    _log.info("%s", "\n  ".join(lines))


def _rate(fps: int) -> str:
    return f"{fps} fps" if fps > 1 else "still"


async def _keep_status_line(app: App, stderr: Stderr) -> None:
    while not stderr.has_hung_up:
        snapshot = app.snapshot()
        sources = [f"{TITLES[each.protocol]} from {each.address}" for each in snapshot.senders if each.streams]
        sources += [f"playing {snapshot.playback.item}"] if snapshot.playback else []
        outputs = (
            f"{each.plan.name} {'FAULT' if each.faults else _rate(each.counts.fps)}" for each in snapshot.outputs
        )
        set_by_hand = overrides(snapshot.blackout, snapshot.master_percent, snapshot.locked)
        line = printable(" | ".join((*set_by_hand, ", ".join(sources) or "No signal", *outputs)))
        if not stderr.is_behind:
            stderr.write(_CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1])
        await asyncio.sleep(0.5)
