"""`pixelnode linktest`: measures the USB link to a bridge. It lights nothing."""

import argparse
import json
import random
import statistics
import time
from pathlib import Path
from typing import Any

from node.base.errors import UserError
from outputs._native import Bridge
from outputs.drivers.serial import bridge_link
from outputs.drivers.serial.bridge import PLANNED_BYTES_PER_S, link_s
from outputs.findings import Fault

_PIXELS = 1024
_LANE_BYTES = 3 * _PIXELS
_ROUND_TRIPS = 20
_TEST_S = 2.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("device", metavar="DEVICE", help="the bridge's port, such as /dev/ttyACM0")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> int:
    path = str(Path(arguments.device).absolute())
    try:
        with bridge_link.connect(path) as bridge:
            result = {"device": path, **_measure(bridge)}
    except Fault as fault:
        raise UserError(str(fault)) from fault
    except OSError as error:
        raise UserError(str(bridge_link.explain(path, error))) from error
    print(json.dumps(result, indent=2) if arguments.json else _text(result))
    if errors := result["damaged"] + result["refused"]:
        raise UserError(f"{errors} messages did not reach {path} whole. {bridge_link.CABLE_REMEDY}")
    return 0


def _measure(bridge: Bridge) -> dict[str, Any]:
    def query_s(filler: bytes) -> float:
        began_s = time.perf_counter()
        bridge.query(filler)
        return time.perf_counter() - began_s

    round_trip_s = statistics.median(query_s(b"") for _ in range(_ROUND_TRIPS))
    frame, frames, spent_s = random.randbytes(Bridge.LANES * _LANE_BYTES), 0, 0.0
    while spent_s < _TEST_S:
        frames, spent_s = frames + 1, spent_s + query_s(frame)
    bytes_per_s = frames * len(frame) / spent_s
    damaged, refused = bridge.errors
    return {
        "version": Bridge.VERSION,
        "bytes_per_s": round(bytes_per_s),
        "planned_bytes_per_s": PLANNED_BYTES_PER_S,
        "round_trip_ms": round(1000 * round_trip_s, 2),
        "damaged": damaged,
        "refused": refused,
        "link_fps": {lanes: round(1 / link_s([_LANE_BYTES] * lanes, bytes_per_s), 1) for lanes in (1, 2, 4, 8)},
    }


def _text(result: dict[str, Any]) -> str:
    verdict = "at least" if result["bytes_per_s"] >= PLANNED_BYTES_PER_S else "less than"
    rates = ", ".join(f"{lanes} at {fps:g} fps" for lanes, fps in result["link_fps"].items())
    return (
        f"{result['device']}: a pixelnode bridge, link version {result['version']}\n"
        f"Speed:      {result['bytes_per_s'] // 1000} KB/s, {verdict} the {PLANNED_BYTES_PER_S // 1000} KB/s "
        "that `check` plans on\n"
        f"Round trip: {result['round_trip_ms']:g} ms\n"
        f"Errors:     {result['damaged']} damaged, {result['refused']} refused\n"
        f"Lanes of {_PIXELS} RGB pixels, as far as USB limits them: {rates}"
    )
