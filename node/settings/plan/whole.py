"""The plan of a whole node."""

import socket
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from node.base.ranges import gaps, joined, merged, overlap
from node.settings.model import Settings
from node.settings.plan.addresses import Place
from node.settings.plan.output import OutputPlan
from node.settings.plan.power import SupplyPlan
from node.settings.plan.show import ShowPatch, show_patch
from node.settings.plan.space import Space
from node.settings.scene_model import SceneSettings
from node.settings.show_model import folded
from outputs.findings import Finding

if TYPE_CHECKING:
    from node.settings.plan.canvas import StringNames
    from node.settings.plan.geometry.props import Prop
    from outputs._native import Canvas


@dataclass(frozen=True)
class Plan:
    settings: Settings
    outputs: tuple[OutputPlan, ...]
    supplies: tuple[SupplyPlan, ...]
    dimmer_place: Place | None
    scene_place: Place | None

    @property
    def name(self) -> str:
        return self.settings.node.name or socket.gethostname()

    @cached_property
    def controls(self) -> list[Place]:
        currents = (output.currents_place for output in self.outputs)
        return list(filter(None, (self.dimmer_place, self.scene_place, *currents)))

    @cached_property
    def places(self) -> list[Place]:
        """Of every string and control. They may overlap."""
        return [*(string.place for output in self.outputs for string in output.strings), *self.controls]

    @cached_property
    def space(self) -> Space:
        return Space(self.places)

    @cached_property
    def pictures(self) -> dict[str, list[range]]:
        """For each output, the positions in `space` that make its picture: its strings', one after the other."""
        return {
            output.name: joined(each for string in output.strings for each in self.space.positions(string.place))
            for output in self.outputs
        }

    @cached_property
    def reads(self) -> dict[str, list[range]]:
        """The same, merged."""
        return {name: merged(picture) for name, picture in self.pictures.items()}

    @cached_property
    def raw_names(self) -> list[str]:
        """Of the DMX outputs."""
        return [output.name for output in self.outputs if output.is_raw]

    @cached_property
    def unfaded(self) -> list[range]:
        """The positions of DMX slots that no crossfade may move through other values, as they may be pan and tilt."""
        raw, fading = list[range](), list[range]()
        for output in (each for each in self.outputs if each.is_raw):
            positions = [at for run in self.pictures[output.name] for at in run]
            raw += self.reads[output.name]
            fading += (range(positions[slot - 1], positions[slot - 1] + 1) for slot in output.settings.fade_slots)
        return list(gaps(merged(raw), merged(fading)))

    @cached_property
    def channels(self) -> list[range]:
        """Those of the node's channels that are read, merged. Some universes have no channel numbers."""
        parts = (part for place in set(self.places) for part in place.parts())
        return merged(filter(None, (part.channels for part in parts)))

    @cached_property
    def show(self) -> ShowPatch:
        return show_patch(self.outputs, self.space, self.settings.shows.first_channel or 1)

    @cached_property
    def scenes(self) -> dict[str, SceneSettings]:
        """By their folded names."""
        return {folded(each.name): each for each in self.settings.scenes}

    @cached_property
    def props(self) -> "list[Prop]":
        from node.settings.plan.geometry.props import props_of

        return props_of(self.settings, self.outputs)

    @cached_property
    def string_names(self) -> "StringNames":
        from node.settings.plan.canvas import StringNames

        return StringNames(self.outputs)

    @cached_property
    def canvas(self) -> "Canvas":
        """What scenes are drawn on. Its `mix` fades between two pictures."""
        from node.settings.plan.canvas import canvas_of

        return canvas_of(self.outputs, self.space, self.props)

    def work_out(self) -> None:
        """All that a running node will ask for, so that the compiler's thread pays for it and not the event loop."""
        _ = self.reads, self.channels, self.show.channels, [output.white_ma for output in self.outputs]
        if self.scenes:
            _ = self.string_names, self.canvas, self.unfaded

    def universes(self, protocol: str) -> list[int]:
        """Those that it reads of a protocol, in order."""
        return list(self.space.numbered[protocol])

    @property
    def warnings(self) -> list[Finding]:
        """A driver may add to its own once it has the device."""
        return [
            *(each for output in self.outputs for each in output.warnings),
            *(each for supply in self.supplies for each in supply.warnings),
            *self._scene_channel_warnings,
        ]

    @cached_property
    def _scene_channel_warnings(self) -> list[Finding]:
        for channel in self.space.positions(self.scene_place) if self.scene_place else ():
            universe = self.space.span(self.space.indexes(channel).start)
            for name, reads in self.reads.items():
                if any(overlap(each, universe) for each in reads):
                    cause = (
                        f"The scene channel is in a universe with pixels of {name}, "
                        "so a console that picks a scene also takes over those pixels."
                    )
                    return [Finding("scene_channel_shared", cause, "Move it to a universe that has no pixels.")]
        return []
