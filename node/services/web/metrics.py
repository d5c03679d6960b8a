"""The status as Prometheus metrics. Labels are names from the settings, of files, or fixed words, never a sender's."""

import asyncio
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Any

from aiohttp import web

from node.app.status import Status, status
from node.services.web.routes import Call, route

if TYPE_CHECKING:
    from prometheus_client import Metric

# The status's key, the metric's name and its meaning. A name that ends in _total is a counter's.
_OF_OUTPUTS = (
    ("up", "up", "1 unless its device is in fault."),
    ("fps", "fps", "Frames sent in the last second."),
    ("max_fps", "max_fps", "The most frames that its wire carries in a second."),
    ("frames_sent", "frames_sent_total", "Frames sent, repeats too."),
    ("frames_skipped", "frames_skipped_total", "Frames replaced by a newer one before the wire was free."),
    ("pixels", "pixels", "Its pixels."),
    ("current_a", "current_amperes", "The estimated current."),
    ("max_current_a", "max_current_amperes", "Its limit."),
    ("power_scale", "power_scale_ratio", "Under 1 while power is limited."),
)
_OF_SUPPLIES = (
    ("current_a", "current_amperes", "The estimated current."),
    ("max_current_a", "max_current_amperes", "Its limit."),
)


@route("GET", "/metrics", gives="text/plain")
async def get_metrics(call: Call) -> object:
    """Metrics for Prometheus."""
    # On first use, and off the loop: a small board takes many frames to import it.
    library = await asyncio.to_thread(import_module, "prometheus_client")
    text = library.generate_latest(_Collector(status(call.snapshot())))
    return web.Response(body=text, headers={"Content-Type": "text/plain; version=0.0.4; charset=utf-8"})


class _Collector:
    def __init__(self, now: Status) -> None:
        self._now = now

    def collect(self) -> Iterator["Metric"]:
        now, inputs = self._now, self._now.inputs
        yield _family("info", "Always 1.", ("name", "version"), {(now.name, now.version): 1})
        yield _family("uptime_seconds", "Since the start.", (), {(): now.uptime_s})
        outputs = [dict(each, up=each.state == "ok") for each in now.outputs]
        supplies = list(map(dict, now.supplies))
        for label, rows, columns in (("output", outputs, _OF_OUTPUTS), ("supply", supplies, _OF_SUPPLIES)):
            for key, name, about in columns:
                values = {(row["name"],): row[key] for row in rows if row[key] is not None}
                yield _family(f"{label}_{name}", about, (label,), values)
        sources = Counter(source.protocol for source in now.sources)
        yield _family("sources", "Senders that are heard.", ("protocol",), {(each,): sources[each] for each in inputs})
        fed = sum(bool(universe.streams) for universe in now.universes)
        values = {("fed",): fed, ("unfed",): len(now.universes) - fed}
        yield _family("universes", "Patched universes.", ("state",), values)
        dropped = {(protocol, why): n for protocol, each in inputs.items() for why, n in each.dropped.items()}
        yield _family("packets_dropped_total", "Packets that were not used.", ("protocol", "reason"), dropped)
        values = {(protocol,): each.kernel_drops for protocol, each in inputs.items()}
        yield _family("kernel_drops_total", "Packets that the kernel threw away.", ("protocol",), values)
        yield from self._shows()
        codes = Counter((finding.code,) for finding in now.findings)
        yield _family("findings", "Findings that stand.", ("code",), codes)

    def _shows(self) -> Iterator["Metric"]:
        playback, multisync = self._now.playback, self._now.multisync
        yield _family("playing", "1 while the node plays a show of its own.", (), {(): bool(playback)})
        yield _family("recording", "1 while it records, or is armed to.", (), {(): bool(self._now.recording)})
        if playback:
            values = {(playback.name, playback.item, playback.started_by): 1}
            yield _family("playback_info", "Always 1.", ("name", "item", "started_by"), values)
            yield _family("playback_position_seconds", "In the item.", (), {(): playback.position_s})
            yield _family("playback_paused", "1 while it stands still.", (), {(): playback.paused})
        if multisync.error_ms is not None:
            yield _family("multisync_error_seconds", "Ahead of its leader.", (), {(): multisync.error_ms / 1000})


def _family(name: str, about: str, labels: tuple[str, ...], values: dict[Any, Any]) -> "Metric":
    from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"pixelnode_{name}", about, labels=labels)
    for words, value in values.items():
        family.add_metric(words, float(value))
    return family
