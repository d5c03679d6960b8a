"""What the node is doing, for those outside it: GET /api/v1/status."""

from dataclasses import dataclass
from typing import Any, Literal

from node.app.diagnosis import Symptom
from node.app.diagnosis.symptom import Fix
from node.app.playback import Playback
from node.app.snapshot import OutputSnapshot, Signal, Snapshot
from node.app.uploads import Outcome
from node.base.answer import Answer
from node.base.product import VERSION
from node.base.wording import TITLES
from node.settings.plan.power import SupplyPlan
from node.sources.network.senders import PacketStream, Sender
from node.sources.shows.audio import AudioStatus
from node.sources.shows.multisync import MultiSyncStatus
from node.sources.shows.recording import RecordingStatus
from outputs.findings import Finding

_RECENT_S = 10.0
_MOST_STREAMS = 16  # of a universe


class OutputStatus(Answer, frozen=True):
    name: str
    state: Literal["ok", "fault"]
    starting: bool  # its device has not been tried since it changed, so `state` tells nothing yet
    signal: Signal
    fps: int
    frames_sent: int
    frames_skipped: int
    max_fps: float
    pixels: int
    slots: int  # of a DMX output, which has no pixels
    current_a: float
    max_current_a: float | None
    power_scale: float
    limiting: bool


class SupplyStatus(Answer, frozen=True):
    name: str
    outputs: list[str]
    current_a: float
    max_current_a: float


class MasterStatus(Answer, frozen=True):
    level: int
    blackout: bool


class PatternStatus(Answer, frozen=True):
    pattern: str
    outputs: list[str]
    seconds_left: float


class SettingsStatus(Answer, frozen=True):
    file: str
    etag: str
    web_port: int


class XLightsStatus(Answer, frozen=True):
    allow_upload: bool
    window_seconds_left: float
    uploads: list[Outcome]


# There may be thousands of the next four. As dataclasses they are not validated, which would take most of the time.
@dataclass(slots=True)
class _Sending:
    protocol: str
    address: str
    name: str
    priority: int
    rate_hz: float
    packets: int
    gaps: int
    in_control: bool


@dataclass(slots=True)
class SourceStatus(_Sending):
    synced: bool


@dataclass(slots=True)
class StreamStatus(_Sending):
    merging: bool


@dataclass(slots=True)
class UniverseStatus:
    sacn: int | None
    artnet: int | None
    streams: list[StreamStatus]


class InputStatus(Answer, frozen=True, extra="allow"):
    """It has the protocol's other settings too."""

    port: int
    dropped: dict[str, int]
    kernel_drops: int


class DropStatus(Answer, frozen=True):
    protocol: str
    reason: str
    address: str
    number: int | None
    packets: int


class FindingStatus(Answer, frozen=True):
    code: str
    message: str
    remedy: str
    fix: Fix | None


class Status(Answer, frozen=True):
    name: str
    version: str
    uptime_s: float
    outputs: list[OutputStatus]
    supplies: list[SupplyStatus]
    locked: bool
    master: MasterStatus
    test: PatternStatus | None
    control: str  # who is in control, in a few words
    held: list[str]  # the scenes that are held above every console
    playback: Playback | None
    schedule_stopped: bool  # by hand, until its next slot
    audio: AudioStatus
    multisync: MultiSyncStatus
    recording: RecordingStatus | None
    addresses: list[str]
    settings: SettingsStatus
    xlights: XLightsStatus
    dimmer_percent: float
    sources: list[SourceStatus]
    universes: list[UniverseStatus]
    inputs: dict[str, InputStatus]
    recent_drops: list[DropStatus]
    findings: list[FindingStatus]


def status(snapshot: Snapshot) -> Status:
    plan, settings, test, now = snapshot.plan, snapshot.plan.settings, snapshot.test, snapshot.now
    return Status(
        name=plan.name,
        version=VERSION,
        uptime_s=round(snapshot.uptime_s, 1),
        outputs=[_output(output, snapshot.signal(output.plan.name)) for output in snapshot.outputs],
        supplies=[_supply(snapshot, supply) for supply in plan.supplies],
        locked=snapshot.locked,
        master=MasterStatus(level=snapshot.master_percent, blackout=snapshot.blackout),
        test=PatternStatus(pattern=test.pattern, outputs=list(test.outputs), seconds_left=round(test.seconds_left, 1))
        if test
        else None,
        control=snapshot.control,
        held=snapshot.held,
        playback=snapshot.playback,
        schedule_stopped=snapshot.is_schedule_stopped,
        audio=snapshot.audio,
        multisync=snapshot.multisync,
        recording=snapshot.recording,
        addresses=[str(each.ip) for interface in snapshot.interfaces for each in interface.addresses],
        settings=SettingsStatus(file=str(snapshot.settings_path), etag=snapshot.etag, web_port=settings.web.port),
        xlights=XLightsStatus(
            allow_upload=settings.xlights.allow_upload,
            window_seconds_left=round(snapshot.upload_window_s, 1),
            uploads=list(snapshot.uploads),
        ),
        dimmer_percent=round(100 * snapshot.dimmer, 1),
        sources=[_source(sender, now) for sender in snapshot.senders if sender.streams],
        universes=[
            UniverseStatus(
                sacn=universe.sacn,
                artnet=universe.artnet,
                streams=[_stream(stream, now) for stream in snapshot.in_universe(index)[:_MOST_STREAMS]],
            )
            for index, universe in enumerate(plan.space.universes)
        ],
        inputs={each: _input(snapshot, each) for each in TITLES if getattr(settings.inputs, each).enabled},
        recent_drops=[
            DropStatus(**drop._asdict(), packets=tally.packets)
            for drop, tally in snapshot.drops_since(now - _RECENT_S).items()
        ],
        findings=list(map(_finding, snapshot.findings)),
    )


def _finding(finding: Finding) -> FindingStatus:
    fix = finding.fix if isinstance(finding, Symptom) else None
    return FindingStatus(code=finding.code, message=finding.message, remedy=finding.remedy, fix=fix)


def _output(output: OutputSnapshot, signal: Signal) -> OutputStatus:
    plan, counts = output.plan, output.counts
    return OutputStatus(
        name=plan.name,
        starting=output.is_starting,
        state="fault" if output.faults else "ok",
        signal=signal,
        fps=counts.fps,
        frames_sent=counts.sent,
        frames_skipped=counts.skipped,
        max_fps=round(plan.max_fps, 1),
        pixels=plan.pixels,
        slots=plan.channel_count if plan.is_raw else 0,
        current_a=round(output.current_a, 3),
        max_current_a=plan.settings.max_current_a,
        power_scale=round(counts.scale, 3),
        limiting=counts.scale < 1,
    )


def _supply(snapshot: Snapshot, supply: SupplyPlan) -> SupplyStatus:
    names = [output.name for output in supply.outputs]
    current_a = sum(each.current_a for each in snapshot.outputs if each.plan.name in names)
    return SupplyStatus(
        name=supply.name, outputs=names, current_a=round(current_a, 3), max_current_a=supply.max_current_a
    )


def _input(snapshot: Snapshot, protocol: str) -> InputStatus:
    settings: dict[str, Any] = dict(getattr(snapshot.plan.settings.inputs, protocol))
    if protocol == "artnet":
        settings["merge"] = snapshot.artnet_merge
    return InputStatus(
        **settings,
        dropped={reason: packets for (each, reason), packets in snapshot.drop_totals.items() if each == protocol},
        kernel_drops=snapshot.kernel_drops.get(protocol, 0),
    )


def _source(sender: Sender, now: float) -> SourceStatus:
    streams = sender.streams.values()
    return SourceStatus(
        protocol=sender.protocol,
        address=sender.address,
        name=sender.name,
        priority=max(stream.priority for stream in streams),
        rate_hz=round(max(stream.rate_hz(now) for stream in streams), 1),
        packets=sum(stream.packets for stream in streams),
        gaps=sum(stream.counter.gaps for stream in streams),
        in_control=any(stream.in_control for stream in streams),
        synced=any(group.synced for group in sender.groups.values()),
    )


def _stream(stream: PacketStream, now: float) -> StreamStatus:
    return StreamStatus(
        protocol=stream.source.protocol,
        address=stream.source.address,
        name=stream.source.name,
        priority=stream.priority,
        rate_hz=round(stream.rate_hz(now), 1),
        packets=stream.packets,
        gaps=stream.counter.gaps,
        in_control=stream.in_control,
        merging=stream.merging,
    )
