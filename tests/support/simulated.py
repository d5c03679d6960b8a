"""A node's player and director on a Desk, in simulated time: an hour of show takes a moment, and always goes alike."""

import asyncio
import contextlib
import functools
import math
import selectors
from datetime import datetime
from types import SimpleNamespace
from unittest import mock

from node.base.errors import Refused
from node.engine.timer import Timer
from node.sources.shows.clip import Clip, Pause
from node.sources.shows.director import Director
from node.sources.shows.holds import Holds
from node.sources.shows.own_source import OwnSource
from node.sources.shows.player import Player
from node.sources.shows.scene_clip import SceneClip
from tests.support.reception import Desk, settings

BLACK = "black"
_CLOCKED = ("sources.shows.cue", "sources.shows.player", "sources.shows.director", "engine.timer")
_CLOCKED += ("sources.shows.leader", "sources.shows.follower", "sources.shows.holds", "sources.shows.mishaps")


class _Loop(asyncio.SelectorEventLoop):
    """Where another would wait, it moves its clock on."""

    def __init__(self):
        self.now, selector = 100.0, selectors.DefaultSelector()
        selector.select = self._pass
        super().__init__(selector)

    def _pass(self, seconds):
        self.now += seconds
        return []

    def time(self):
        return self.now

    def run_in_executor(self, _, function, *arguments):
        async def in_its_turn():
            return function(*arguments)

        return self.create_task(in_its_turn())


class _Alarm:
    """By the loop's clock, as the kernel's knows nothing of that."""

    def __init__(self, ring):
        self._ring, self._timer = ring, None

    def set(self, wait_s):
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(wait_s, self._ring) if wait_s < math.inf else None

    def close(self):
        self.set(math.inf)


def simulated(test):
    """Runs an async test on such a loop."""

    @functools.wraps(test)
    def run(*arguments, **keywords):
        with asyncio.Runner(loop_factory=_Loop) as runner, contextlib.ExitStack() as stack:
            failures, loop = [], runner.get_loop()
            loop.set_exception_handler(lambda _, context: failures.append(context))
            for module in _CLOCKED:
                stack.enter_context(mock.patch(f"node.{module}.monotonic", loop.time))
            stack.enter_context(mock.patch("node.sources.shows.cue.Alarm", _Alarm))
            runner.run(test(*arguments, **keywords))
            assert not failures

    return run


class Numbered(Clip):
    """Each pixel is its name's first letter, and its frame's number."""

    step_s = 0.025

    def __init__(self, name, length_s, plan):
        self.name, self.length_s, self.is_open = name, length_s, True
        self.replan(plan)

    def picture(self, frame):
        return ((self.name[:1].encode() + frame.to_bytes(2)) * self._size)[: self._size]

    def replan(self, plan):
        self._size = plan.space.size

    def close(self):
        self.is_open = False


class Auditorium(Desk):
    """`files` are the sequences' lengths by name, and take 30 ms to open. `at` is the wall clock's time at first."""

    def __init__(self, files, keys="", at="2027-12-04T12:00Z", kept=None):
        self._loop = asyncio.get_running_loop()
        super().__init__(keys=keys)
        self.files, self.clips, self.kept = files, [], kept or SimpleNamespace(stopped_slot=None)
        self.set_clock(at)
        self.player = Player(OwnSource(self.engine, self.plan), self.plan, self._open)
        self.director = Director(self.player, self.plan, self.kept, lambda: self.now + self._wall_s)
        self.holds = Holds(self.engine, self.plan)
        self._timer = Timer(self.engine)
        self._directing = asyncio.create_task(self.director.run())

    now = property(lambda self: self._loop.now, lambda self, _: None)

    def set_clock(self, at):
        self._wall_s = datetime.fromisoformat(at).timestamp() - self.now

    def change(self, keys):
        self.save(settings(keys=keys))
        self.holds.replan(self.plan, self.now)
        self.director.replan(self.plan)
        self.player.replan(self.plan, self.now)

    async def _open(self, item, position_s):
        await asyncio.sleep(0.03)
        if not item.play:
            return Pause(self.plan)
        if scene := self.plan.scenes.get(item.play):
            return SceneClip(scene, self.plan)
        if item.play not in self.files:
            raise Refused("no_such_sequence", f"There is no {item.play}.", "Upload it.")
        self.clips.append(Numbered(item.play, self.files[item.play], self.plan))
        return self.clips[-1]

    async def watch(self, seconds, each_frame=lambda: None):
        for _ in range(round(seconds * 25)):
            each_frame()
            self._timer.follow()
            await asyncio.sleep(0.04)
        assert not self._directing.done()

    @property
    def frames(self):
        """What was shown, as a letter and a frame's number."""
        return [(chr(each[0]), int.from_bytes(each[1:3])) if any(each) else BLACK for each in self.shown]

    @property
    def order(self):
        """A letter for each time that an item began or ran back, and "-" for black."""
        letters, last = "", None
        for each in self.frames:
            if each != last and (BLACK in (each, last) or not last or each[0] != last[0] or each[1] < last[1]):
                letters += "-" if each == BLACK else each[0]
            last = each
        return letters
