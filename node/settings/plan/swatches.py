"""A few colours that stand for a scene or a playlist on a screen."""

from collections.abc import Iterator
from itertools import islice

from node.settings.colours import on_screen
from node.settings.plan.whole import Plan
from node.settings.scene_model import Look, unpacked
from node.settings.show_model import folded

_MOST_COLOURS, _MOST_LOOKS, _MOST_ITEMS = 6, 4, 8
_SAMPLED_PIXELS, _SAMPLES = 256, 3  # of a captured string


def swatches(key: str, plan: Plan) -> list[str]:
    """As #rrggbb, of the one with that folded name. A playlist has those of its scenes."""
    items = (item for each in plan.settings.playlists if folded(each.name) == key for item in each.items)
    keys = [key] if key in plan.scenes else [folded(item.title) for item in islice(items, _MOST_ITEMS)]
    looks = (look for each in keys if each in plan.scenes for look in plan.scenes[each].all_looks)
    colours = dict.fromkeys(colour for look in islice(looks, _MOST_LOOKS) for colour in _colours(look))
    shown = ("#" + on_screen(each).hex() for each in colours)
    return list(islice(shown, _MOST_COLOURS))


def _colours(look: Look) -> Iterator[str]:
    if not look.levels:
        yield from look.shown_colours if look.level else ("#000000",)
        return
    size, colours = 2 if look.input.endswith("16") else 1, 3 + look.input.count("w")
    levels = unpacked(look.levels, _SAMPLED_PIXELS * size * colours)[::size]
    pixels = len(levels) // colours
    for sample in range(_SAMPLES):
        at = pixels * (2 * sample + 1) // (2 * _SAMPLES) * colours
        if any(pixel := levels[at : at + min(colours, 4)]):
            yield f"#{pixel.hex()}"
