"""`pixelnode status`."""

import argparse
import json
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from node.base.wording import TITLES, minutes, printable
from node.cli.text import overrides, table
from node.tools.client import Client

_NO_SIGNAL = "No signal. Multicast on universes that the node does not read cannot be heard: check the sender's."
_ORIGINS = {"hand": "started by hand", "leader": "with its leader", "schedule": "as scheduled", "idle": "while idle"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "node", nargs="?", default="", metavar="HOST[:PORT]", help="default: this machine; 8080, then 80"
    )
    parser.add_argument("--json", action="store_true", help="print the whole status as JSON")


def run(arguments: argparse.Namespace) -> int:
    client = Client.find(arguments.node)
    status = client.request("GET", "/api/v1/status")
    try:
        text = "\n\n".join(_paragraphs(status))
    except (LookupError, AttributeError, TypeError, ValueError, OverflowError):
        raise client.stranger() from None
    print(json.dumps(status, indent=2) if arguments.json else text)
    return 0


def _paragraphs(status: Any) -> Iterator[str]:
    uptime, master = timedelta(seconds=round(status["uptime_s"])), status["master"]
    set_by_hand = overrides(master["blackout"], master["level"], status["locked"])
    yield printable(", ".join((f"{status['name']}: pixelnode {status['version']}, up {uptime}", *set_by_hand)))
    yield table(("Output", "State", "Pixels", "fps", "Amps"), map(_output, status["outputs"]))
    if shows := list(_shows(status)):
        yield "\n".join(map(printable, shows))
    heading = ("Source", "Address", "Name", "Priority", "Hz", "Lost", "In control")
    if status["sources"] or not status.get("playback"):
        yield table(heading, map(_source, status["sources"])) if status["sources"] else _NO_SIGNAL
    if drops := ", ".join(_drops(status["inputs"])):
        yield printable(f"Dropped since the start: {drops}.")
    for finding in status["findings"]:
        yield "\n".join(map(printable, (f"! {finding['message']}", f"  {finding['remedy']}")))
    if not status["findings"]:
        yield "No findings."


def _shows(status: Any) -> Iterator[str]:
    """A node of an earlier release has none of these keys."""
    if playback := status.get("playback"):
        item = "" if playback["item"] == playback["name"] else f": {playback['item']}"
        length = f" of {minutes(playback['length_s'])}" if playback["length_s"] else ""
        place = f"{playback['name']}{item}, at {minutes(playback['position_s'])}{length}"
        beneath = "" if playback["in_control"] else " A console has taken over."
        yield f"{'Paused' if playback['paused'] else 'Playing'} {place}, {_ORIGINS[playback['started_by']]}.{beneath}"
    if status.get("schedule_stopped"):
        yield "The schedule was stopped by hand, until its next slot."
    if recording := status.get("recording"):
        progress = "waiting for the first change" if recording["armed"] else minutes(recording["seconds"])
        yield f"Recording {recording['name']}: {progress}."
    multisync = status.get("multisync", {})
    if multisync.get("leader"):
        yield f"Following {multisync['leader']}{_error(multisync)}."
    for each in multisync.get("followers", ()):
        yield f"Followed by {each['name']} at {each['address']}{_error(each)}. {each['problem'] or ''}".rstrip()


def _error(follower: Any) -> str:
    error_ms = follower["error_ms"]
    return "" if error_ms is None else f", {abs(error_ms):.1f} ms {'ahead' if error_ms > 0 else 'behind'}"


def _output(output: Any) -> tuple[object, ...]:
    amps = f"{output['current_a']:.1f}" + (f" of {output['max_current_a']:g}" if output["max_current_a"] else "")
    pixels, amps = ("DMX", "") if output.get("slots") else (output["pixels"], amps)
    fps = output["fps"] if output["fps"] > 1 else "–"  # a picture that stands still is repeated each second
    return output["name"], output["state"], pixels, f"{fps} of {output['max_fps']:g}", amps


def _source(source: Any) -> tuple[object, ...]:
    title, in_control = TITLES.get(source["protocol"], source["protocol"]), "yes" if source["in_control"] else "no"
    return title, source["address"], source["name"], source["priority"], source["rate_hz"], source["gaps"], in_control


def _drops(inputs: Any) -> Iterator[str]:
    for protocol, figures in inputs.items():
        for reason, packets in (figures["dropped"] | {"by the kernel": figures["kernel_drops"]}).items():
            if packets:
                yield f"{packets} {TITLES[protocol]} ({reason.replace('_', ' ')})"
