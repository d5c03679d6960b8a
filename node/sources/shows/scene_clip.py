"""A scene as a clip. It has no end, and each picture is drawn when it is asked for."""

import math

from node.settings.plan import Plan
from node.settings.plan.scenes import dmx_levels, renderer_of, uncovered
from node.settings.scene_model import SceneSettings
from node.settings.show_model import folded
from node.sources.shows.clip import Clip, overlaid

FPS = 30


class SceneClip(Clip):
    """Make it in a thread: on a large node with no scenes in its settings, the first one prepares all strings."""

    def __init__(self, scene: SceneSettings, plan: Plan, leaves_other_strings: bool = False) -> None:
        self.name, self.scene, self._leaves_other_strings = scene.name, scene, leaves_other_strings
        self.is_saved = plan.scenes.get(folded(scene.name)) is scene
        self._compile(plan)

    def picture(self, frame: int) -> bytes:
        return self.picture_at(frame * self.step_s if frame and self.step_s < math.inf else 0.0)

    def picture_at(self, time_s: float) -> bytes:
        return self._still or self._render(time_s)

    def replan(self, plan: Plan) -> None:
        """A saved scene follows the settings, and ends when they no longer have it."""
        if self.is_saved:
            self.scene = plan.scenes.get(folded(self.name), self.scene)
            self.length_s = math.inf if folded(self.name) in plan.scenes else 0.0
        if plan is not self._plan:
            self._compile(plan)

    def _render(self, time_s: float) -> bytes:
        return overlaid(self._renderer.render(time_s), self._dmx)

    def _compile(self, plan: Plan) -> None:
        self._plan, self._renderer = plan, renderer_of(self.scene, plan)
        self.fade_s = plan.settings.shows.fade_s if self.scene.fade_s is None else self.scene.fade_s
        leaves_any = self._leaves_other_strings or plan.raw_names
        self.leaves = uncovered(self.scene, plan, not self._leaves_other_strings) if leaves_any else ()
        self._dmx = list(dmx_levels(self.scene, plan)) if plan.raw_names else []
        self._still = None if self._renderer.moves else self._render(0.0)
        self.step_s = math.inf if self._still else 1 / min(FPS, *(output.max_fps for output in plan.outputs))
