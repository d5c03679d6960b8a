"""`pixelnode test`."""

import argparse
import asyncio
import logging
import signal
import socket
from contextlib import suppress
from pathlib import Path

from node.base.errors import UserError
from node.cli.options import ranged, word
from node.engine.live_output import LiveOutput
from node.engine.outputs import Outputs
from node.engine.test_pattern import NAMES, TestPattern
from node.settings.plan import Plan, load
from node.settings.problems import unknown

_TOUR = {
    "number": "as many pixels as the output's number",
    "order": "1 red, 2 green, then 3 blue pixels",
    "red": "all red",
    "green": "all green",
    "blue": "all blue",
    "white": "all white",
    "ruler": "every 10th pixel green, every 100th red",
    "walk": "one pixel walking from the first",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the settings file")
    parser.add_argument("--pattern", type=word, choices=NAMES, help="default: a tour of them")
    parser.add_argument("--output", action="append", metavar="NAME", help="default: all; may be given again")
    parser.add_argument(
        "--seconds", type=ranged(float, 0.1, 3600), help="for each pattern (default: 10; 3 on the tour)"
    )
    parser.add_argument("--level", type=ranged(int, 0, 100), default=50, metavar="PERCENT", help="default: 50")


def run(arguments: argparse.Namespace) -> int:
    plan = load(arguments.file)
    names = {output.name.casefold(): output.name for output in plan.outputs}
    for name in arguments.output or ():
        if name.casefold() not in names:
            raise UserError("--output: " + " ".join(unknown(name, names.values())))
    wanted = {name.casefold() for name in arguments.output or names}
    dmx = {name.casefold() for name in plan.raw_names}
    if wanted <= dmx or (arguments.output and wanted & dmx):
        raise UserError("A DMX output gets no test pattern, as its slots may be pan, tilt or fog. Use a console.")
    wanted -= dmx
    _refuse_beside_a_node(plan)
    logging.basicConfig(format="%(message)s", level=logging.INFO)
    outputs = Outputs(plan)
    chosen = {number: each for number, each in enumerate(outputs.outputs, 1) if each.plan.name.casefold() in wanted}
    # The others play black, since a chip that hears nothing may light by itself.
    with outputs.playing():
        asyncio.run(_show(chosen, arguments))
        return int(any(output.faults() for output in chosen.values()))


def _refuse_beside_a_node(plan: Plan) -> None:
    port = plan.settings.web.port
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        raise UserError(
            f"Something answers on port {port}, so a node seems to be driving these pixels. "
            "Stop it first, or test from its web UI."
        )


async def _show(outputs: dict[int, LiveOutput], arguments: argparse.Namespace) -> None:
    stop, test_pattern = asyncio.Event(), TestPattern()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    seconds = arguments.seconds or (10 if arguments.pattern else 3)
    for pattern in [arguments.pattern] if arguments.pattern else _TOUR:
        print(f"{pattern}: {_TOUR[pattern]}" if pattern in _TOUR else pattern, flush=True)
        test_pattern.start(pattern, outputs, seconds + 1, arguments.level)
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), seconds)
            break
    test_pattern.stop()
