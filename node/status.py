"""What the node is doing, as the JSON of GET /api/v1/status."""

import time
from dataclasses import asdict
from typing import Any

from node import __version__
from node.runtime import Node
from outputs.player import Player


def status(node: Node) -> dict[str, Any]:
    return {
        "name": node.plan.name,
        "version": __version__,
        "uptime_s": round(time.monotonic() - node.started_s, 1),
        "outputs": [_output(player) for player in node.players],
        "sources": [
            {"protocol": source.protocol, "address": source.address}
            for source in node.receiver.sources.by_key.values()
            if source.streams
        ],
        "inputs": {rules.protocol: {"dropped": dict(rules.dropped)} for rules in node.receiver.inputs},
        "findings": [asdict(finding) for finding in node.findings()],
    }


def _output(player: Player) -> dict[str, Any]:
    counts = player.output.counts()
    return {
        "name": player.name,
        "state": "fault" if player.fault else "ok",
        "fps": counts.fps,
        "frames_sent": counts.sent,
        "frames_skipped": counts.skipped,
    }
