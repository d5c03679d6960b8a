"""The keys of a node's own shows and playlists. Those of the schedule are in schedule_model."""

import unicodedata
from typing import Annotated, Literal

from pydantic import AfterValidator, ConfigDict

from node.settings.audio_device import AudioDeviceName
from node.settings.kinds import ONE_LINE, Between, DeviceName, FileOnly, Many, Switch, Text, Word
from node.settings.output_model import Percent, ShowChannel
from node.settings.schedule_model import Latitude, Longitude, Timezone
from node.settings.table import Reading, Table, setting
from protocols import sacn

MAX_PLAYLISTS = 100
MAX_ITEMS = 1000
MAX_LEAD_ITEMS = 32

PlayName = Annotated[str, Text(255)]  # of a playlist, a sequence or a scene
ShowName = Annotated[str, Text(63), AfterValidator(lambda name: unicodedata.normalize("NFC", name))]
FadeSeconds = Annotated[float, Between(0, 3600)]
_OffsetMs = Annotated[int, Between(-5000, 5000)]


def folded(name: str) -> str:
    """Two names of things to play are the same if this is."""
    return unicodedata.normalize("NFC", name).casefold()


class ShowSettings(Table, frozen=True):
    folder: Annotated[str, DeviceName(1024), FileOnly()] | None = setting(
        "Where sequences and audio are kept, relative to the settings file and set only there. "
        "Default: shows, in the state folder.",
        None,
    )
    first_channel: ShowChannel | None = setting(
        "The channel of the whole xLights show that is this node's channel 1. Default: 1.", None
    )
    priority: Annotated[int, Between(0, sacn.MAX_PRIORITY)] = setting(
        "The priority of what the node plays itself. A console with a higher one takes over.", 50
    )
    idle: PlayName | None = setting("What plays when nothing else does, also at power-on. Default: nothing.", None)
    fade_s: FadeSeconds = setting("How long one scene takes to fade into the next.", 0.5)
    white_k: Annotated[int, Between(2000, 10_000)] = setting(
        "The colour temperature of RGBW pixels' white LEDs, for a scene's colours such as 2700K.", 4000
    )
    warm_white_k: Annotated[int, Between(1800, 4000)] = setting("The same, of five-colour pixels' warm white.", 2700)
    cold_white_k: Annotated[int, Between(4100, 10_000)] = setting("And of their cold white.", 6500)
    timezone: Timezone | None = setting("The schedule's, such as \"Europe/Berlin\". Default: the machine's.", None)
    latitude: Latitude | None = setting("For sunrise and sunset, in degrees north.", None)
    longitude: Longitude | None = setting("For sunrise and sunset, in degrees east.", None)
    multisync: Annotated[Literal["off", "follow", "lead"], Word()] = setting(
        "Whether to play in step with other nodes and FPP: one leads, and the others follow.", "off"
    )
    multisync_offset_ms: _OffsetMs = setting("How far a follower runs ahead of its leader.", 0)
    fallback: PlayName | None = setting("What a follower plays if it lacks its leader's sequence.", None)
    audio: Switch = setting("Whether a sequence's audio file plays.", True)
    audio_device: Annotated[str, AudioDeviceName(255)] | None = setting("The sound card. Default: the machine's.", None)
    volume: Percent = setting("In percent.", 100)
    audio_offset_ms: _OffsetMs = setting("How long the lights wait for the sound, as for a wireless speaker.", 0)


class Item(Table, frozen=True):
    """A bare name stands for { play = name }."""

    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"], "pattern": ONE_LINE.pattern})

    play: PlayName | None = setting("A sequence or a scene. Without one, the item is a dark pause.", None)
    seconds: Annotated[float, Between(0.1, 86_400)] | None = setting(
        "How long it lasts. Default: the whole sequence. A scene needs it.", None
    )

    @classmethod
    def _with_plain_keys(cls, written: object, reading: Reading) -> dict[str, object]:
        return super()._with_plain_keys(written if isinstance(written, dict) else {"play": written}, reading)

    @property
    def title(self) -> str:
        return self.play or "pause"


class PlaylistSettings(Table, frozen=True):
    name: ShowName = setting("What the schedule and the web UI call it.")
    items: Annotated[tuple[Item, ...], Many(MAX_ITEMS, if_none='Add a sequence, as in ["carol.fseq"].')] = setting(
        'What it plays: names such as "carol.fseq", and pauses such as { seconds = 5 }.'
    )
    lead_in: Annotated[tuple[Item, ...], Many(MAX_LEAD_ITEMS)] = setting("What plays once, first.", ())
    lead_out: Annotated[tuple[Item, ...], Many(MAX_LEAD_ITEMS)] = setting("What plays once, last.", ())
    repeat: Switch = setting("Whether it repeats when started by hand. On the schedule it always does.", False)
    shuffle: Switch = setting("Whether its items play in a new order each time.", False)
