"""A node's state at one moment: all that a service or a check may look at."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from node.app.events import Event
from node.app.memory import Memory
from node.app.node import Node
from node.app.playback import Playback, playback
from node.app.readers import Readers
from node.app.uploads import Outcome
from node.base.interfaces import Interface
from node.base.ranges import gaps, joined, overlap
from node.base.wording import TITLES
from node.engine.live_output import LiveOutput
from node.settings import store
from node.settings.encoding import Decoded
from node.settings.plan import Plan
from node.settings.scene_model import SceneSettings
from node.sources.network.drops import Drop, Tally
from node.sources.network.presence import Presence
from node.sources.network.senders import PacketStream, Sender
from node.sources.shows.audio import AudioStatus
from node.sources.shows.library import Library
from node.sources.shows.multisync import MultiSyncStatus
from node.sources.shows.recording import RecordingStatus
from node.sources.shows.schedule import Schedule
from node.sources.shows.wall_clock import WallClock
from outputs._native import Counts, Recorder
from outputs.findings import Finding

# The longest that a sender which is still there leaves an unchanged universe unsent.
PATIENCE_S = {"sacn": 1.25, "artnet": 4.5, "ddp": 1.25}

Signal = Literal["whole", "part", "none"]
Finder = Callable[["Snapshot"], Iterable[Finding]]


class RunningTest(NamedTuple):
    pattern: str
    outputs: Sequence[str] = ()
    seconds_left: float = 0.0


class OutputSnapshot:
    def __init__(self, output: LiveOutput) -> None:
        self.plan, self._output = output.plan, output

    @cached_property
    def faults(self) -> list[Finding]:
        """Of its main line and any backup line."""
        return self._output.faults()

    @property
    def is_starting(self) -> bool:
        return not all(lane.is_tried for lane in self._output.lanes)

    @property
    def is_working(self) -> bool:
        """Of its main line, which the figures are about."""
        return not self._output.main.fault

    @cached_property
    def counts(self) -> Counts:
        return self._output.main.output.counts()

    @property
    def current_a(self) -> float:
        return self._output.current_a

    def history(self, seconds: int) -> Sequence[tuple[int, int, float]]:
        """Frames sent, frames skipped and the highest lit_ma in each of the last seconds."""
        return self._output.main.output.history(seconds)

    def preview(self) -> bytes:
        return self._output.main.output.preview()


class Snapshot:
    """A part is built when it is first asked for, so a snapshot costs next to nothing. Take a new one after a wait."""

    def __init__(self, node: Node, presence: Presence, find: Finder, now: float) -> None:
        self._node, self._receiver, self._presence, self._find = node, node.receiver, presence, find
        self.now = now
        self.plan: Plan = node.plan
        self.memory: Memory = node.memory
        self.uptime_s = now - node.started_s

    # The node

    @property
    def settings_path(self) -> Path:
        return self._node.path

    @property
    def settings_file(self) -> Decoded:
        """As it is running, which the file on disk may not be."""
        return self._node.saved

    @cached_property
    def etag(self) -> str:
        return store.etag(self.settings_file.text)

    @property
    def interfaces(self) -> Sequence[Interface]:
        return self._presence.interfaces

    @cached_property
    def findings(self) -> list[Finding]:
        return [*(fault for output in self.outputs for fault in output.faults), *self._find(self)]

    @cached_property
    def events(self) -> list[Event]:
        return self._node.events.recent()

    # What an operator has set

    @cached_property
    def locked(self) -> bool:
        return self._node.state.locked

    @cached_property
    def blackout(self) -> bool:
        return self._node.state.blackout

    @cached_property
    def master_percent(self) -> int:
        return self._node.state.master_percent

    @cached_property
    def test(self) -> RunningTest | None:
        test = self._node.test_pattern
        if not test.pattern:
            return None
        return RunningTest(test.pattern, [each.plan.name for each in test.outputs], test.ends_s - self.now)

    @property
    def identifying(self) -> bool:
        return self._node.test_pattern.pattern == "identify"

    @property
    def upload_window_s(self) -> float:
        return self._node.uploads.window_s(self.now)

    @property
    def uploads(self) -> Sequence[Outcome]:
        return self._node.uploads.outcomes

    # Its own shows

    @cached_property
    def playback(self) -> Playback | None:
        return playback(self._node.shows, self.now)

    @property
    def scene(self) -> SceneSettings | None:
        """The one that plays, also beneath a console."""
        cue = self._node.shows.player.cue
        return getattr(cue.clip, "scene", None) if cue else None

    @property
    def held(self) -> list[str]:
        """The scenes that a button or an editor's preview holds above every console."""
        return self._node.shows.holds.names

    @property
    def control(self) -> str:
        """Who is in control, in a few words."""
        if self.test:
            return "Test pattern"
        if self.held:
            return f"Scene {self.held[-1]}, held"
        for each in self.senders:
            if any(stream.in_control and stream.feeds and stream.has_pixels for stream in each.streams.values()):
                return f"{each.name or TITLES[each.protocol]} from {each.address}"
        return self.playback.name if self.playback else "No one"

    @property
    def is_schedule_stopped(self) -> bool:
        """By hand: in the slot that the clock is in, or in the item that its leader plays."""
        slot = (director := self._node.shows.director).slot
        return director.has_left_leader or bool(slot and slot.key == self._node.state.stopped_slot)

    @property
    def schedule(self) -> Schedule:
        return self._node.shows.director.schedule

    @property
    def clock(self) -> WallClock:
        return self._node.shows.clock

    @property
    def library(self) -> Library:
        return self._node.shows.library

    @cached_property
    def audio(self) -> AudioStatus:
        return self._node.shows.audio.status(self.now)

    @cached_property
    def multisync(self) -> MultiSyncStatus:
        return self._node.shows.multisync.status(self.now)

    @cached_property
    def recording(self) -> RecordingStatus | None:
        return self._node.shows.recording.status(self.now)

    # The outputs

    @cached_property
    def outputs(self) -> Sequence[OutputSnapshot]:
        return list(map(OutputSnapshot, self._node.live_outputs))

    @cached_property
    def health(self) -> tuple[str, list[str]]:
        """One of ok, degraded and stuck, with the outputs that it is about."""
        return self._node.outputs.health()

    @cached_property
    def dimmer(self) -> float:
        return self._node.controls.dimmer

    @cached_property
    def dimmer_is_sent(self) -> bool:
        return self._node.controls.dimmer_is_sent

    @cached_property
    def missing(self) -> Mapping[str, list[range]]:
        """For each output, the positions that it reads and no sender brings."""
        carried = self._receiver.engine.sources.carried(self.now, PacketStream)
        missing = {name: list(gaps(reads, carried)) for name, reads in self.plan.reads.items()}
        for name in self.plan.raw_names:  # a console may end a universe after its last fixture
            space, reads = self.plan.space, self.plan.reads[name]
            parts = (overlap(each, space.span(index)) for each in reads for index in space.indexes(each))
            missing[name] = joined(part for part in parts if list(gaps([part], carried)) == [part])
        return missing

    def signal(self, output: str) -> Signal:
        is_own = bool(self.playback or self.held)
        if is_own and output in self.plan.raw_names:  # which a scene may leave alone
            carried = self._receiver.engine.sources.carried(self.now)
            is_own = not any(gaps(self.plan.reads[output], carried))
        missing = [] if is_own else self.missing[output]
        return "none" if missing == self.plan.reads[output] else "part" if missing else "whole"

    # What arrives

    @cached_property
    def senders(self) -> list[Sender]:
        """Also those that have sent only sync."""
        return self._receiver.senders

    @cached_property
    def live(self) -> dict[Sender, float]:
        """Those that are sending now, with when they last did."""
        heard = {each: max(s.last_s for s in each.streams.values()) for each in self.senders if each.streams}
        return {
            each: heard_s
            for each, heard_s in heard.items()
            if self.now - heard_s < PATIENCE_S[each.protocol] and each.established
        }

    def is_sending(self, protocol: str, address: str) -> bool:
        """Of a protocol that has no CID."""
        sender = self._receiver.sender(protocol, address)
        return bool(sender and sender.established)

    def is_settled(self, sender: Sender) -> bool:
        """Whether it has had the time to start, or to end, all that it is going to."""
        return self.now - max(sender.since_s, sender.terminated_s, self.memory.since_s) >= PATIENCE_S[sender.protocol]

    def in_universe(self, index: int) -> list[PacketStream]:
        return self._receiver.in_universe(index)

    def carries(self, position: int) -> bool:
        streams = self.in_universe(self.plan.space.indexes(range(position, position + 1)).start)
        return any(0 <= position - each.start < len(each.levels) for each in streams)

    @cached_property
    def unfed(self) -> set[int]:
        """The indexes of the universes that no sender sends."""
        return set(range(len(self.plan.space.universes))) - self._receiver.fed_universes

    def unfed_of(self, protocol: str) -> set[int]:
        """Those universes, as a protocol numbers them."""
        numbers = (self.plan.space.universes[index].number(protocol) for index in self.unfed)
        return {each for each in numbers if each is not None}

    @property
    def sacn_listings(self) -> Mapping[str, set[int]]:
        """By address, the universes that senders say they send."""
        return self._receiver.sacn.listings.by_address(self.now)

    @cached_property
    def other_readers(self) -> Readers:
        return self._node.other_readers()

    @property
    def artnet_merge(self) -> str:
        return self._receiver.artnet.merge

    @property
    def artnet_moved_by(self) -> int:
        return self._node.artnet_moved_by

    @property
    def recorder(self) -> Recorder:
        return self._presence.server.recorder

    # What is dropped

    @property
    def is_flooded(self) -> bool:
        return self.now < self._receiver.admission.flood_until_s

    @cached_property
    def kernel_drops(self) -> Mapping[str, int]:
        """By protocol, since the start."""
        return self._presence.server.kernel_drops()

    @property
    def drop_totals(self) -> Mapping[tuple[str, str], int]:
        """By protocol and reason, since the start."""
        return self._receiver.drops.totals

    def drops_since(self, start_s: float) -> Mapping[Drop, Tally]:
        """The latest first."""
        return self._receiver.drops.since(start_s)

    def dropped(self, reason: str, *protocols: str) -> dict[tuple[str, str], dict[int, int]]:
        """By protocol and address: the universes or offsets that are being dropped, with their channels."""
        found = dict[tuple[str, str], dict[int, int]]()
        for protocol in protocols or PATIENCE_S:
            if (protocol, reason) in self.drop_totals:
                for drop, tally in self.drops_since(max(self.now - PATIENCE_S[protocol], self.memory.since_s)).items():
                    if drop.reason == reason and drop.protocol == protocol:
                        found.setdefault((protocol, drop.address), {})[drop.number or 0] = tally.channels
        return found
