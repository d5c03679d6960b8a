"""The keys of the staff page, and of the channel by which a console picks scenes."""

from typing import Annotated

from node.settings.kinds import Many
from node.settings.output_model import Start
from node.settings.scene_model import MAX_SCENES
from node.settings.show_model import MAX_PLAYLISTS, ShowName
from node.settings.table import Table, setting

MAX_LEVEL = 255


class StaffSettings(Table, frozen=True):
    tiles: Annotated[tuple[ShowName, ...], Many(MAX_SCENES + MAX_PLAYLISTS)] | None = setting(
        "The scenes and playlists that staff may play, in this order. Default: all.", None
    )


class SceneChannelSettings(Start, frozen=True):
    scenes: Annotated[tuple[ShowName, ...], Many(MAX_LEVEL)] = setting(
        "The scenes or playlists for the levels 1, 2 and so on. Default: all scenes.", ()
    )
