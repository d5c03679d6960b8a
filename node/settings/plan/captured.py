"""A picture of the channel space, as a scene for the settings."""

import json

from node.base.errors import Refused
from node.settings.document import Document
from node.settings.file import MAX_BYTES
from node.settings.plan.whole import Plan
from node.settings.scene_model import MAX_LOOKS, MAX_NAMED_STRINGS, packed

_SPARE_BYTES = 16_384  # so that the settings can still be edited afterwards


def captured(plan: Plan, levels: bytes, name: str, settings_bytes: int = 0) -> Document:
    """The scene's table. Raises Refused if it does not fit beside `settings_bytes` of other settings.

    Strings that show the same share a look, and one plain colour stays a colour that can be edited.
    On a large node this takes longer than a frame: call it in a thread.
    """
    names, alike = plan.string_names, dict[tuple[bytes, str], list[str]]()
    for number, string in enumerate(names.strings):
        if any(own := b"".join(levels[each.start : each.stop] for each in plan.space.positions(string.place))):
            pixel = own[: string.pixel_channels]
            is_plain = not string.is_raw and own == pixel * (len(own) // len(pixel))
            alike.setdefault((pixel if is_plain else own, string.input), []).append(names.only(number))
    looks = [
        _look(*shown) | {"strings": strings[at : at + MAX_NAMED_STRINGS]}
        for shown, strings in alike.items()
        for at in range(0, len(strings), MAX_NAMED_STRINGS)
    ]
    if len(looks) > MAX_LOOKS:
        cause = f"{len(looks)} strings show different pictures, and a scene holds {MAX_LOOKS}."
        raise Refused("scene_too_large", cause, "Record it as a sequence instead.")
    all_alike = [len(each) for each in alike.values()] == [len(names.strings) - len(plan.raw_names)]
    if all_alike and looks[0].get("input") != "dmx":  # it then covers later strings too
        scene = {"name": name} | _look(*next(iter(alike)))
    else:
        scene = {"name": name} | ({"looks": looks} if looks else {"colours": ["#000000"]})
    needed = len(json.dumps(scene)) + len("[[scenes.looks]]\n") * len(looks)
    if needed > (room := max(0, MAX_BYTES - _SPARE_BYTES - settings_bytes)):
        cause = f"This picture takes {-(-needed // 1024)} KiB, and the settings have room for {room // 1024} KiB more."
        raise Refused("scene_too_large", cause, "Delete a captured scene, or record this one as a sequence.")
    return scene


def _look(levels: bytes, input_name: str) -> Document:
    if input_name != "dmx" and len(levels) == len(input_name) and input_name in ("rgb", "rgbw"):
        return {"colours": [f"#{levels.hex()}"]}
    return {"levels": packed(levels)} | ({"input": input_name} if input_name != "rgb" else {})
