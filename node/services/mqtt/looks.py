"""What MQTT may show: the scenes and playlists that staff may play, and a look of one colour or effect."""

from node.settings.colours import on_screen
from node.settings.model import Settings
from node.settings.plan.choices import tiles
from node.settings.scene_model import SceneSettings, effects
from node.settings.show_model import folded

LOOK_NAME = "MQTT"


def playable(settings: Settings) -> dict[str, str]:
    """Each name, by its folded form."""
    return {folded(name): name for name in tiles(settings)}


def look(playing: SceneSettings | None, colour: str | None, effect: str | None) -> SceneSettings:
    """Of colour and effect, the one that is not given stays as it is, if it suits the other."""
    before = playing.all_looks[0] if playing and not playing.all_looks[0].levels else None
    if not effect:
        effect = before.effect if before and len(effects()[before.effect].colours) <= 2 else "solid"
    elif not colour and before and len(effects()[effect].colours) == len(before.shown_colours) == 1:
        colour = before.shown_colours[0]
    return SceneSettings(name=LOOK_NAME, effect=effect, colours=(colour,) if colour else ())


def colour_of(scene: SceneSettings | None) -> list[int]:
    """The red, green and blue of its first colour. White, if it has none."""
    if not scene or scene.all_looks[0].levels:
        return [255] * 3
    return list(on_screen(scene.all_looks[0].shown_colours[0]))
