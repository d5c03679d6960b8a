"""A node's parts, but for its sockets. Commands change them and snapshots read them; no service sees them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from time import monotonic

from node.app.changes import Change
from node.app.events import Events
from node.app.memory import Memory
from node.app.readers import Readers
from node.app.scene_channel import SceneChannel
from node.app.shows import Shows
from node.app.state import State
from node.app.uploads import Uploads
from node.base.errors import Refused
from node.engine.controls import Controls
from node.engine.engine import Engine
from node.engine.frames import Reader
from node.engine.live_output import LiveOutput
from node.engine.outputs import Outputs
from node.engine.test_pattern import TestPattern
from node.settings.encoding import Decoded
from node.settings.plan import OutputPlan, Plan
from node.sources.network.receiver import Receiver


class Node:
    def __init__(self, plan: Plan, saved: Decoded, path: Path, state: State, now: float) -> None:
        self.plan, self.saved, self.path, self.state, self.started_s = plan, saved, path, state, now
        self.subscribers: list[tuple[tuple[Change, ...], Callable[[], object]]] = []
        self.controls = Controls(plan, lambda at: self.engine.sources.carries(at), lambda: self.outputs.retrim())
        self.controls.master = state.master
        self.outputs: Outputs = Outputs(plan, self.controls.trim_of)
        self.outputs.set_blackout(state.blackout)
        self.test_pattern = TestPattern(on_time_out=lambda: self.publish(Change.TEST))
        self.engine: Engine = Engine(plan.space, ())
        self.shows = Shows(self.engine, plan, path, state)
        self.shows.player.source.on_claim, self.shows.recording.on_readers = self._note_playing, self._renew_readers
        self.shows.holds.on_change = self._note_holds
        self._scene_channel = SceneChannel(
            lambda at: self.engine.sources.carries(at), lambda name: self.shows.director.play(name, None)
        )
        self.on_deadline: Callable[[], object] = lambda: None  # the engine's may have changed
        self.engine.replan(plan.space, self.engine.frames.levels, self._readers(), now)
        self.receiver = Receiver(self.engine, plan.settings.inputs, now)
        self.events, self.uploads, self.memory = Events(), Uploads(), Memory(plan, now)
        self.other_readers: Callable[[], Readers] = dict
        self.artnet_move: tuple[int, int] | None = None  # the first universe before consoles moved it, and after

    @property
    def live_outputs(self) -> list[LiveOutput]:
        return self.outputs.outputs

    @property
    def artnet_moved_by(self) -> int:
        """How far consoles have moved the universes since a person last set them, or since the start."""
        current = self.plan.settings.inputs.artnet.first_universe
        return current - self.artnet_move[0] if self.artnet_move and self.artnet_move[1] == current else 0

    def replan(self, plan: Plan, now: float) -> None:
        """Everything on the frames' way changes between two packets."""
        self.stop_test()
        levels = self.engine.levels_in(plan.space, now)
        self.plan, self.memory = plan, Memory(plan, now)
        self.controls.replan(plan)
        self.outputs.replan(plan, levels)
        self.engine.replan(plan.space, levels, self._readers(), now)
        self.receiver.replan(plan.settings.inputs, now)
        self.shows.replan(plan, now)

    def try_output(self, wired: Sequence[OutputPlan]) -> None:
        """`wired` are the plan's outputs, compiled anew with one more at the end."""
        self._stop_pattern()
        self.outputs.replan(self.plan, self.engine.frames.levels, wired)
        self._renew_readers()

    def end_trial(self) -> None:
        if self.outputs.on_trial:
            self.try_output(())

    def stop_test(self) -> None:
        self.end_trial()
        self._stop_pattern()

    def _stop_pattern(self) -> None:
        if self.test_pattern.pattern:
            self.test_pattern.stop()
            self.publish(Change.TEST)

    def refuse_if_locked(self) -> None:
        if self.state.locked:
            raise Refused("locked", "The node is locked for a show.", "Lift the lock in its web UI first.")

    def publish(self, change: Change) -> None:
        for changes, subscriber in self.subscribers:
            if change in changes:
                subscriber()

    def _note_playing(self) -> None:
        """Or a console that left with its dimmer down would keep the node's own show dark."""
        self.controls.holds = not self.shows.player.source.is_on
        self.controls.review()
        self.on_deadline()

    def _note_holds(self) -> None:
        self.controls.undimmed = self.shows.holds.outputs
        self.outputs.retrim()
        self.on_deadline()
        self.publish(Change.PLAYBACK)

    def _renew_readers(self) -> None:
        self.engine.replan(self.plan.space, self.engine.frames.levels, self._readers(), monotonic())
        self.on_deadline()

    def _readers(self) -> list[Reader]:
        # Controls first, so that a dimmer that shares a universe with pixels applies to the same frame.
        outputs = (output.reader() for output in self.live_outputs)
        controls = *self.controls.readers(), *self._scene_channel.readers(self.plan)
        return [*controls, *outputs, *self.shows.recording.readers(self.plan)]
