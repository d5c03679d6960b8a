"""The text of each topic that the node publishes, by its name after the prefix."""

import json
from dataclasses import asdict

from node.app.snapshot import Snapshot
from node.services.mqtt.looks import colour_of

_MOST_FINDINGS = 20
_SWITCHED_OFF = ("blackout", "master_zero")  # a light that is off has no problem
_LONGEST_STATE = 255  # Home Assistant's


def states(snapshot: Snapshot) -> dict[str, str]:
    power, scene = "OFF" if snapshot.blackout else "ON", snapshot.scene
    playing = snapshot.playback.name if snapshot.playback else None
    light = {
        "state": power,
        "brightness": snapshot.master_percent,
        "color_mode": "rgb",
        "color": dict(zip("rgb", colour_of(scene), strict=True)),
        "effect": scene.all_looks[0].effect if scene and not scene.all_looks[0].levels else None,
        "playing": playing,
    }
    return {
        "state": json.dumps(light),
        "power": power,
        "brightness": str(snapshot.master_percent),
        "playing": _text(playing or ""),
        "control": _text(snapshot.control)[:_LONGEST_STATE],
    }


def figures(snapshot: Snapshot) -> dict[str, str]:
    """Those that cost more to work out, or never stand still."""
    findings = [each for each in snapshot.findings if each.code not in _SWITCHED_OFF][:_MOST_FINDINGS]
    text = " ".join(map(str, findings)) or "No problems"
    text = text if len(text) <= _LONGEST_STATE else f"{text[: _LONGEST_STATE - 1]}…"
    return {
        "current": f"{sum(each.current_a for each in snapshot.outputs):.2f}",
        "fps": str(max(each.counts.fps for each in snapshot.outputs)),
        "problem": "ON" if findings else "OFF",
        "findings": json.dumps({"text": _text(text), "findings": list(map(asdict, findings))}),
    }


def _text(name: str) -> str:
    """A file's name may hold half a Unicode character."""
    return name.encode(errors="replace").decode()
