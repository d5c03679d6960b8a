"""The commands that play and stop a node's own shows, and what is playing. The show lock refuses none of them."""

import logging
import math
from typing import Annotated, Literal

from node.app.node import Node
from node.app.shows import Shows
from node.base.answer import Answer
from node.base.errors import Refused
from node.settings.kinds import Between, Switch, Word
from node.settings.show_model import FadeSeconds, PlayName
from node.settings.table import Table, setting
from node.sources.shows.programme import Origin

_log = logging.getLogger("pixelnode")


class Play(Table, frozen=True):
    name: PlayName = setting("A playlist, a sequence or a scene.")
    repeat: Switch | None = setting("Default: false, or as the playlist says.", None)
    fade_s: FadeSeconds | None = setting("From one scene to another. Default: as the settings say.", None)


class Transport(Table, frozen=True):
    step: Annotated[Literal["next", "previous"], Word()] | None = setting("To another item.", None)
    position_s: Annotated[float, Between(0, 1e7)] | None = setting("To a place in this item.", None)
    paused: Switch | None = setting("Whether it stands still.", None)


class Playback(Answer, frozen=True):
    name: str
    item: str
    position_s: float
    length_s: float | None  # of the item; null if it has no end
    part: str  # lead_in, items or lead_out
    index: int  # of the item in that part, from 0
    next_item: str | None
    paused: bool
    repeat: bool
    finishing: bool  # it stops after this item and any lead-out
    started_by: Origin
    until: str | None  # the end of the schedule's slot
    in_control: bool  # false while senders control all its channels


def playback(shows: Shows, now: float) -> Playback | None:
    programme, cue, slot = shows.player.programme, shows.player.cue, shows.director.slot
    if not (programme and cue and programme.current):
        return None
    upcoming = programme.upcoming()
    return Playback(
        name=programme.name,
        item=cue.clip.name,
        position_s=round(min(max(cue.playhead.at(now), 0), cue.length_s), 3),
        length_s=round(cue.length_s, 3) if cue.length_s < math.inf else None,
        part=programme.current.part,
        index=programme.current.place,
        next_item=upcoming.item.title if upcoming else None,
        paused=cue.playhead.is_paused,
        repeat=programme.repeat,
        finishing=programme.is_finishing,
        started_by=programme.origin,
        until=slot.end.isoformat() if slot and programme.origin in ("hand", "schedule") else None,
        in_control=any(each.in_control for each in shows.player.source.streams),
    )


class PlaybackCommands:
    def __init__(self, node: Node) -> None:
        self._shows, self._state = node.shows, node.state

    async def play(self, play: Play, by: str) -> None:
        await self._shows.director.play(play.name, play.repeat, play.fade_s)
        _log.info("Playing %s, started by %s.", play.name, by)

    async def stop(self, after_item: bool, by: str) -> None:
        stopped = self._state.stopped_slot
        await self._shows.director.stop(after_item)
        _log.info("Playback was stopped by %s%s.", by, ", after this item" * after_item)
        if self._state.stopped_slot != stopped:
            await self._state.save()

    async def resume_schedule(self, by: str) -> None:
        """Undoes a stop, and ends what was started by hand."""
        await self._shows.director.resume()
        _log.info("The schedule was resumed by %s.", by)
        await self._state.save()

    def move(self, transport: Transport) -> None:
        player = self._shows.player
        if not player.programme:
            raise Refused("not_playing", "Nothing is playing.", "Play something first.")
        if player.programme.origin == "leader":
            raise Refused("following", "This node follows a leader.", "Use the leader's web UI.")
        if transport.step:
            (player.next if transport.step == "next" else player.previous)()
        elif transport.position_s is not None:
            player.seek(transport.position_s)
        if transport.paused is not None:
            player.pause(transport.paused)
