"""What the node is doing, as the JSON of GET /api/v1/status."""

import time
from dataclasses import asdict
from typing import Any

from node import __version__
from node.app.diagnosis import Symptom
from node.app.node import Node
from node.base.ranges import gaps
from node.engine.live_output import LiveOutput
from node.sources.network.senders import PacketStream, Sender
from outputs.findings import Finding

_RECENT_S = 10.0


def status(node: Node) -> dict[str, Any]:
    now, receiver, test_pattern = time.monotonic(), node.receiver, node.test_pattern
    kernel_drops, sent = node.server.kernel_drops(), node.engine.sources.carried(now)
    return {
        "name": node.plan.name,
        "version": __version__,
        "uptime_s": round(now - node.started_s, 1),
        "outputs": [_output(output, node.plan.reads[output.plan.name], sent) for output in node.outputs],
        "supplies": [
            {
                "name": supply.name,
                "outputs": (names := [output.name for output in supply.outputs]),
                "current_a": round(sum(each.current_a for each in node.outputs if each.plan.name in names), 3),
                "max_current_a": supply.max_current_a,
            }
            for supply in node.plan.supplies
        ],
        "locked": node.state.locked,
        "master": {"level": node.state.master_percent, "blackout": node.state.blackout},
        "test": test_pattern.pattern
        and {
            "pattern": test_pattern.pattern,
            "outputs": [output.plan.name for output in test_pattern.outputs],
            "seconds_left": round(test_pattern.ends_s - now, 1),
        },
        "addresses": [str(each.ip) for interface in node.watch.current for each in interface.addresses],
        "settings": {
            "file": str(node.editor.path),
            "etag": node.editor.etag,
            "web_port": node.plan.settings.web.port,
        },
        "xlights": {"allow_upload": node.plan.settings.xlights.allow_upload, **node.uploads.report(now)},
        "dimmer_percent": round(100 * node.controls.dimmer, 1),
        "sources": [_source(source, now) for source in receiver.senders if source.streams],
        "universes": [_universe(node, index, now) for index in range(len(node.plan.space.universes))],
        "inputs": {
            rules.protocol: {
                **dict(getattr(node.plan.settings.inputs, rules.protocol)),
                **({"merge": receiver.artnet.merge} if rules is receiver.artnet else {}),
                "dropped": {
                    why: n for (protocol, why), n in receiver.drops.totals.items() if protocol == rules.protocol
                },
                "kernel_drops": kernel_drops.get(rules.protocol, 0),
            }
            for rules in receiver.inputs
        },
        "recent_drops": [
            {**drop._asdict(), "packets": tally.packets}
            for drop, tally in receiver.drops.since(now - _RECENT_S).items()
        ],
        "findings": [_finding(finding) for finding in node.findings()],
    }


def _finding(finding: Finding) -> dict[str, Any]:
    fix = asdict(finding.fix) if isinstance(finding, Symptom) and finding.fix else None
    return {"code": finding.code, "message": finding.message, "remedy": finding.remedy, "fix": fix}


def _output(output: LiveOutput, reads: list[range], sent: list[range]) -> dict[str, Any]:
    counts, missing = output.main.output.counts(), list(gaps(reads, sent))
    return {
        "name": output.plan.name,
        "state": "fault" if output.faults() else "ok",
        "signal": "none" if missing == reads else "part" if missing else "whole",
        "fps": counts.fps,
        "frames_sent": counts.sent,
        "frames_skipped": counts.skipped,
        "max_fps": round(output.plan.max_fps, 1),
        "pixels": output.plan.pixels,
        "current_a": round(output.current_a, 3),
        "max_current_a": output.plan.settings.max_current_a,
        "power_scale": round(counts.scale, 3),
        "limiting": counts.scale < 1,
    }


def _source(source: Sender, now: float) -> dict[str, Any]:
    streams = source.streams.values()
    return {
        **_identity(source),
        "priority": max(stream.priority for stream in streams),
        "rate_hz": round(max(stream.rate_hz(now) for stream in streams), 1),
        "packets": sum(stream.packets for stream in streams),
        "gaps": sum(stream.counter.gaps for stream in streams),
        "in_control": any(stream.in_control for stream in streams),
        "synced": any(group.synced for group in source.groups.values()),
    }


def _universe(node: Node, index: int, now: float) -> dict[str, Any]:
    universe = node.plan.space.universes[index]
    streams = [_stream(stream, now) for stream in node.receiver.in_universe(index)[:16]]
    return {"sacn": universe.sacn, "artnet": universe.artnet, "streams": streams}


def _stream(stream: PacketStream, now: float) -> dict[str, Any]:
    return {
        **_identity(stream.source),
        "priority": stream.priority,
        "rate_hz": round(stream.rate_hz(now), 1),
        "packets": stream.packets,
        "gaps": stream.counter.gaps,
        "in_control": stream.in_control,
        "merging": stream.merging,
    }


def _identity(source: Sender) -> dict[str, Any]:
    return {"protocol": source.protocol, "address": source.address, "name": source.name}
