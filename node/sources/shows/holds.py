"""Scenes that are held above every console: work lights, and the preview of one that is being edited."""

import asyncio
import math
from collections.abc import Callable, Hashable
from time import monotonic

from node.base.ranges import gaps
from node.engine.engine import Engine
from node.engine.streams import Stream
from node.settings.plan import Plan
from node.settings.scene_model import SceneSettings
from node.sources.shows.cue import Cue
from node.sources.shows.own_source import OwnSource
from protocols import sacn


class _Beneath:
    """What the channels would show if no scene were held over them."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._levels = engine, bytearray(engine.frames.levels)
        self._space, self._streams = engine.space, list[Stream]()

    def follow(self, streams: list[Stream]) -> None:
        """These are there now. One that has gone leaves its last levels."""
        staying = set(streams)
        _paint(self._levels, [each for each in self._streams if each not in staying])
        self._streams = streams

    def replan(self) -> None:
        """After the engine's, which has moved the streams that it kept and no others."""
        self.follow([each for each in self._streams if each.source.streams.get(each.key) is each])
        space, old = self._engine.space, self._levels
        self._levels = bytearray(space.size)
        for before, after in space.moves_from(self._space).pieces(range(len(old))):
            self._levels[after.start : after.stop] = old[before.start : before.stop]
        self._space = space

    def picture(self) -> bytes:
        _paint(self._levels, self._streams)
        return bytes(self._levels)


def _paint(levels: bytearray, streams: list[Stream]) -> None:
    for stream in sorted(streams, key=lambda each: (each.priority, -each.since_s)):
        levels[stream.start : stream.start + len(stream.levels)] = stream.levels


class _Hold:
    def __init__(self, engine: Engine, plan: Plan, priority: int) -> None:
        self.source, self._beneath = OwnSource(engine, plan, priority), _Beneath(engine)
        self.source.beneath = self._beneath.picture
        self.cue: Cue | None = None
        self._is_stale = False

    def show(self, cue: Cue) -> None:
        if self.cue:
            self.cue.close()
        self.cue = cue
        cue.start(0.0, monotonic())
        self.source.on_rival = self._look_soon
        self._look_beneath()

    def replan(self, plan: Plan, now: float) -> None:
        self._beneath.replan()
        self.source.replan(plan, now)
        self._look_beneath()
        if self.cue:
            self.cue.replan(plan)

    def end(self, now: float) -> None:
        if self.cue:
            self.cue.close()
        self._look_beneath()
        self.source.end(now, self._beneath.picture())

    def _look_soon(self) -> None:
        """Once for all the universes of a new sender."""
        if not self._is_stale:
            self._is_stale = True
            asyncio.get_running_loop().call_soon(self._look_beneath)

    def _look_beneath(self) -> None:
        self._is_stale = False
        self._beneath.follow(list({rival: None for each in self.source.streams for rival in each.rivals}))


class Holds:
    """What plays beneath one runs on, and shows again at once when it is released."""

    def __init__(self, engine: Engine, plan: Plan) -> None:
        self._engine, self._plan = engine, plan
        self._holds: dict[Hashable, _Hold] = {}
        self._opening: dict[Hashable, object] = {}
        self.on_change: Callable[[], object] = lambda: None

    @property
    def names(self) -> list[str]:
        return [hold.cue.clip.name for hold in self._holds.values() if hold.cue]

    @property
    def outputs(self) -> set[str]:
        """The names of those on which something is held."""
        leaves = [hold.cue.clip.leaves for hold in self._holds.values() if hold.cue]
        return {name for name, reads in self._plan.reads.items() for each in leaves if any(gaps(reads, each))}

    async def hold(self, key: Hashable, scene: SceneSettings, is_preview: bool = False) -> None:
        """In place of what `key` has held. A preview is the scene as it will play: other strings are dark."""
        from node.sources.shows.scene_clip import SceneClip

        self._opening[key] = turn = object()
        clip = await asyncio.to_thread(SceneClip, scene, self._plan, not is_preview)
        if self._opening.get(key) is turn:
            del self._opening[key]
            clip.replan(self._plan)
            if key not in self._holds:
                self._holds[key] = _Hold(self._engine, self._plan, sacn.MAX_PRIORITY + 2 - is_preview)
            hold = self._holds[key]
            hold.show(Cue(clip, math.inf, hold.source, lambda: self.release(key)))
            self.on_change()

    def release(self, key: Hashable) -> None:
        self._opening.pop(key, None)
        if hold := self._holds.pop(key, None):
            hold.end(monotonic())
            self.on_change()

    def release_all(self) -> None:
        for key in [*self._opening, *self._holds]:
            self.release(key)

    def replan(self, plan: Plan, now: float) -> None:
        """After the engine's, and before any other source's."""
        self._plan = plan
        for hold in self._holds.values():
            hold.replan(plan, now)
        if self._holds:
            self.on_change()
