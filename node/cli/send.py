"""`pixelnode send`: a test pattern to a node, by sACN, Art-Net or DDP."""

import argparse
import asyncio
import json
import math
import signal
from collections.abc import Coroutine
from functools import partial

from node.base.errors import UserError
from node.base.wording import TITLES, counted
from node.cli.options import ranged, word
from node.engine.patterns import PATTERNS, dimmed
from node.tools.send.sender import Sender
from node.tools.send.streams import ArtnetStream, DdpStream, SacnStream, Stream
from protocols import PORTS, UNIVERSES

_MAX_UNIVERSES = 1024

# The options that only some protocols have, with their defaults.
_OWN_OPTIONS: dict[str, dict[str, int]] = {
    "sacn": {"first_universe": 1, "channels_per_universe": 510, "priority": 100, "multicast": False},
    "artnet": {"first_universe": 0, "channels_per_universe": 510},
    "ddp": {"first_channel": 1},
}


def configure(parser: argparse.ArgumentParser) -> None:
    def number(option: str, kind: type[float], low: float, high: float, text: str, default: int | None = None) -> None:
        parser.add_argument(
            option,
            type=ranged(kind, low, high),
            default=default,
            metavar="N",
            help=f"{low} to {high}; {text}",
        )

    parser.add_argument("host", metavar="HOST", help="the node's name or IPv4 address")
    parser.add_argument("--protocol", type=word, choices=TITLES, default="sacn", help="default sacn")
    parser.add_argument(
        "--pattern",
        type=word,
        choices=PATTERNS,
        default="rainbow",
        help="default rainbow; order is 1 red, 2 green and 3 blue pixels; walk is one moving pixel; "
        "ruler makes every 10th pixel green and every 100th red",
    )
    number("--pixels", int, 1, 65_536, "default 1024", 1024)
    number("--fps", float, 1, 1000, "default 30", 30)
    number("--seconds", float, 0.01, 86_400, "default 10", 10)
    number("--level", int, 0, 100, "brightness in percent, default 100", 100)
    number("--first-universe", int, 0, 63_999, "sACN starts at 1 and Art-Net at 0 (up to 32767), also by default")
    number("--channels-per-universe", int, 1, 512, f"sACN and Art-Net, default 510; {_MAX_UNIVERSES} universes at most")
    number("--first-channel", int, 1, 1_000_000_000, "DDP, default 1")
    number("--priority", int, 0, 200, "sACN, default 100")
    number("--port", int, 1, 65_535, "default: the protocol's own")
    parser.add_argument(
        "--multicast",
        action="store_true",
        default=None,
        help="sACN: send to each universe's group, on the interface that leads to HOST",
    )
    parser.add_argument("--json", action="store_true", help="print what was sent as JSON")


def run(arguments: argparse.Namespace) -> int:
    _settle_options(arguments)
    stream, target = _stream(arguments)
    sender = Sender(stream, arguments.host, arguments.port, bool(arguments.multicast))
    picture = partial(dimmed(PATTERNS[arguments.pattern], arguments.level), arguments.pixels)
    if not arguments.json:
        route = "by multicast on the network of" if arguments.multicast else "to"
        print(
            f"Sending {arguments.pattern} {route} {sender.address}: {TITLES[arguments.protocol]} {target}, "
            f"port {arguments.port}, {counted(arguments.pixels, 'pixel')} at {arguments.fps:g} fps "
            f"for {arguments.seconds:g} s. Ctrl-C stops it.",
            flush=True,
        )
    interrupted = asyncio.run(_until_signal(sender.play(picture, arguments.fps, arguments.seconds)))
    if arguments.json:
        asked = ["protocol", "port", "pattern", "pixels", "fps", "seconds", "level", *_OWN_OPTIONS[arguments.protocol]]
        sent = {"address": sender.address, "frames": sender.frames, "packets": sender.packets}
        print(json.dumps({key: getattr(arguments, key) for key in asked} | sent | {"interrupted": interrupted}))
    else:
        print(f"Sent {counted(sender.frames, 'frame')} in {counted(sender.packets, 'packet')}.")
    return 0


async def _until_signal(playing: Coroutine[None, None, None]) -> bool:
    """Play to the end, or until Ctrl-C or SIGTERM; say whether a signal ended it."""
    task = asyncio.create_task(playing)
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, task.cancel)
    try:
        await task
    except asyncio.CancelledError:
        return True
    return False


def _settle_options(arguments: argparse.Namespace) -> None:
    """Fill in the protocol's defaults, and refuse an option that it would ignore."""
    own = _OWN_OPTIONS[arguments.protocol]
    for protocol, options in _OWN_OPTIONS.items():
        for key in options:
            if key not in own and getattr(arguments, key) is not None:
                raise UserError(
                    f"{TITLES[arguments.protocol]} has no --{key.replace('_', '-')}. "
                    f"Leave it out, or use --protocol {protocol}."
                )
    for key, default in (own | {"port": PORTS[arguments.protocol]}).items():
        if getattr(arguments, key) is None:
            setattr(arguments, key, default)


def _stream(arguments: argparse.Namespace) -> tuple[Stream, str]:
    """The protocol's stream, and in words where its pixels go."""
    channels = 3 * arguments.pixels
    if arguments.protocol == "ddp":
        first = arguments.first_channel
        return DdpStream(first), _span("channel", first, first + channels - 1)

    first, size = arguments.first_universe, arguments.channels_per_universe
    count = math.ceil(channels / size)
    if count > _MAX_UNIVERSES:
        raise UserError(
            f"These pixels need {count} universes, and the limit is {_MAX_UNIVERSES}. "
            "Lower --pixels or raise --channels-per-universe."
        )
    last = first + count - 1
    target = _span("universe", first, last)
    valid = UNIVERSES[arguments.protocol]
    if first not in valid or last not in valid:
        raise UserError(
            f"These pixels need {target}, but {TITLES[arguments.protocol]} has only {valid[0]} to {valid[-1]}. "
            "Change --first-universe."
        )
    if arguments.protocol == "sacn":
        return SacnStream(first, size, arguments.priority), target
    return ArtnetStream(first, size), target


def _span(noun: str, first: int, last: int) -> str:
    return f"{noun} {first}" if first == last else f"{noun}s {first} to {last}"
