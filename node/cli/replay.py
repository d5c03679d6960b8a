"""`pixelnode replay`: a capture's data and sync packets, to one node."""

import argparse
import json
import signal
from collections import Counter
from pathlib import Path

from node.base.errors import UserError
from node.base.wording import TITLES
from node.cli.options import ranged, word
from node.tools.replay.capture import Capture
from node.tools.replay.pacing import Replayer, paced
from node.tools.replay.traffic import Traffic
from protocols import PORTS

MAX_FILE_BYTES = 2 << 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="pcap or pcapng: a node's, Wireshark's or tcpdump's")
    parser.add_argument("host", metavar="HOST", help="the node's name or IPv4 address")
    parser.add_argument("--speed", type=ranged(float, 0.01, 100), default=1, metavar="N", help="0.01 to 100; default 1")
    parser.add_argument(
        "--loop", type=ranged(int, 1, 100_000), default=1, metavar="N", help="times to play it, 1 to 100000; default 1"
    )
    parser.add_argument(
        "--port",
        type=_port,
        action="append",
        default=[],
        metavar="PROTOCOL=N",
        help="where the node listens, such as ddp=4049; once for each protocol; default: the protocol's own",
    )
    parser.add_argument("--json", action="store_true", help="print what was sent as JSON")


def run(arguments: argparse.Namespace) -> int:
    path, replayer = arguments.file, Replayer(arguments.host, PORTS | dict(arguments.port))
    try:
        if path.exists() and not path.is_file():
            raise UserError(f"{path} is not an ordinary file. Save the capture as one, and name that.")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise UserError(f"{path} is over 2 GiB. Cut out the part that you need, with editcap.")
        with path.open("rb") as file:
            traffic = Traffic(Capture(file, str(path)))
            interrupted = _play(traffic, replayer, arguments)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}. Check its name and permissions.") from None
    if arguments.json:
        asked = {"address": replayer.address, "speed": arguments.speed, "loop": arguments.loop}
        read = {"seconds": round(traffic.seconds, 6), "skipped": traffic.skipped.total(), "notes": traffic.notes()}
        packets = {protocol: replayer.sent[protocol] for protocol in PORTS}
        print(json.dumps(asked | read | {"packets": packets, "interrupted": interrupted}))
    else:
        print(f"Packets sent: {_tally(replayer.sent)}.")
    return 0


def _play(traffic: Traffic, replayer: Replayer, arguments: argparse.Namespace) -> bool:
    """To the end, or until Ctrl-C or SIGTERM; says whether a signal ended it."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if not arguments.json:
            opening = (
                f"Playing {traffic.seconds:.1f} s to {replayer.address}. Packets: {_tally(traffic.packets)}; "
                f"{traffic.skipped.total()} left out. Ctrl-C stops it."
            )
            print(opening, *traffic.notes(), sep="\n", flush=True)
        replayer.play(paced(traffic.cues(arguments.loop), arguments.speed))
    except KeyboardInterrupt:
        return True
    finally:
        signal.signal(signal.SIGTERM, before)
    return False


def _tally(packets: Counter[str]) -> str:
    return ", ".join(f"{count} {TITLES[protocol]}" for protocol, count in packets.items()) or "none"


def _port(text: str) -> tuple[str, int]:
    protocol, _, number = text.partition("=")
    if word(protocol) not in PORTS or not number:
        raise argparse.ArgumentTypeError(f"{text!r} will not do. Give sacn=N, artnet=N or ddp=N.")
    return word(protocol), int(ranged(int, 1, 65_535)(number))
